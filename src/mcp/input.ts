import * as z from 'zod';
import { UserError } from '../support/errors.ts';
import { printable, quoted } from '../support/text.ts';
import { text } from './fields.ts';
import type { Tool } from './tool.ts';

interface Property {
  type?: string;
  description?: string;
  enum?: string[];
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  maxItems?: number;
  items?: Property;
}

export interface InputSchema {
  [key: string]: unknown;
  type: 'object';
  properties: Record<string, Property>;
  required?: string[];
}

/** Gemini CLI adds this to every tool, for its own use. */
const ADDED_BY_CLIENT = 'wait_for_previous';

/** A tool's arguments: how they are shown to a model, and how what a model sends is read. */
export class ToolInput {
  readonly jsonSchema: InputSchema;
  private readonly schema;
  /** With the bounds that are not shown. */
  private readonly properties: InputSchema['properties'];

  constructor(private readonly tool: Tool) {
    this.schema = z.object({ ...tool.input, account: text.optional() });
    const { properties, required } = z.toJSONSchema(this.schema, { io: 'input' }) as InputSchema;
    this.properties = structuredClone(properties);
    // Bounds that no honest call meets would only cost tokens.
    for (const property of Object.values(properties)) {
      delete property.maxLength;
      delete property.items?.maxLength;
      if (property.maximum === Number.MAX_SAFE_INTEGER) delete property.maximum;
    }
    this.jsonSchema = { type: 'object', properties, required, additionalProperties: false };
  }

  parse(sent: Record<string, unknown>): Record<string, unknown> & { account?: string } {
    const { properties } = this;
    const unknown = Object.keys(sent).filter((name) => !Object.hasOwn(properties, name) && name !== ADDED_BY_CLIENT);
    if (unknown.length) {
      const names = unknown.slice(0, 5).map(quoted).join(', ');
      throw new UserError(
        `${this.tool.name} has no argument ${names}. Its arguments are: ${Object.keys(properties).join(', ')}.`,
      );
    }
    const meant = Object.entries(sent).map(([name, value]) => [name, asMeant(value, properties[name] ?? {})]);
    const parsed = this.schema.safeParse(Object.fromEntries(meant));
    if (parsed.success) return parsed.data;
    const names = new Set(parsed.error.issues.map(({ path }) => String(path[0])));
    throw new UserError([...names].map((name) => complaint(name, sent[name], properties[name] ?? {})).join(' '));
  }
}

/** Models send numbers and booleans as strings, ids as numbers, and null or "" for what they mean to leave out. */
function asMeant(value: unknown, { type, enum: choices }: Property): unknown {
  if (type === 'array') return listMeantBy(value);
  if (type === 'string' && typeof value === 'number') return String(value);
  if (typeof value !== 'string') return value ?? undefined;
  const word = value.trim().toLowerCase();
  if (!word) return undefined;
  if (type === 'integer' && /^[+-]?\d+(\.0*)?$/.test(word)) return Number(word);
  if (type === 'boolean' && /^(true|false)$/.test(word)) return word === 'true';
  return choices ? word : value;
}

/** A list may also come as its JSON in a string, or as words with commas between them. */
function listMeantBy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => (typeof item === 'number' ? String(item) : item));
  if (typeof value !== 'string' && typeof value !== 'number') return value ?? undefined;
  return (
    String(value)
      .replace(/^\s*\[|\]\s*$/g, '')
      .match(/[^\s,"']+/g) ?? undefined
  );
}

function complaint(name: string, value: unknown, property: Property): string {
  const { type, enum: choices, minimum, maximum, maxItems, maxLength } = property;
  const bounds = maximum === Number.MAX_SAFE_INTEGER ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`;
  const kinds: Record<string, string> = {
    integer: `a whole number ${bounds}`,
    boolean: 'true or false',
    array: `a list of 1 to ${maxItems} texts`,
    string: `text of at most ${maxLength} characters`,
  };
  const expected = choices?.join(' or ') ?? kinds[type ?? ''];
  if (asMeant(value, property) === undefined)
    return `${name} is required${property.description ? ` (${property.description})` : ''}.`;
  return `${name} must be ${expected}, but is ${printable(JSON.stringify(value), 40)}.`;
}
