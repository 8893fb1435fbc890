import { AccountSource } from '../accounts/source.ts';
import { Toolbox, type ToolListing } from '../mcp/toolbox.ts';
import { UsageError, UserError } from '../support/errors.ts';
import { LOGOUT_MS } from '../support/limits.ts';
import { readSettings } from '../support/settings.ts';
import { harmlessJson, quoted } from '../support/text.ts';
import { within } from '../support/time.ts';
import type { Command } from './command.ts';

const openToolbox = (): Toolbox => new Toolbox(new AccountSource(), readSettings());

export const command: Command = {
  help([name = '']) {
    const tools = openToolbox().list();
    const tool = tools.find((one) => one.name === underscored(name));
    return `Usage: email-mcp call ${tool?.name ?? 'TOOL'} [--ARGUMENT VALUE]...

${
  tool
    ? describe(tool)
    : `Runs one tool, and prints the JSON that the assistant would get. A tool's error goes to stderr.

  email-mcp call search_messages --query "is:unanswered" --limit 5

The tools are below. \`email-mcp call TOOL --help\` gives a tool's arguments.

${tools.map((one) => `  ${one.name}`).join('\n')}`
}`;
  },

  async run([written, ...flags]) {
    if (!written || written.startsWith('-'))
      throw new UsageError("The tool's name is missing. --help lists the tools.");
    const [toolbox, name] = [openToolbox(), underscored(written)];
    const tool = toolbox.list().find((one) => one.name === name);
    const client = { signal: new AbortController().signal, onProgress: () => {} };
    const { content, isError } = await toolbox.call(name, argumentsIn(flags, tool), client);
    await within(LOGOUT_MS, toolbox.close());
    for (const block of content) {
      if (block.type === 'image') console.error(`The assistant also gets a picture (${block.mimeType}).`);
      else if (isError) throw new UserError(block.text);
      else console.log(harmlessJson(block.text));
    }
    return 0;
  },
};

function underscored(name: string): string {
  return name.replaceAll('-', '_');
}

/** A switch needs no value, and a list may be given a flag at a time. A value may start with a dash: `-is:bulk`. */
function argumentsIn(flags: string[], tool: ToolListing | undefined): Record<string, unknown> {
  const sent = new Map<string, string>();
  const rest = [...flags];
  for (let flag = rest.shift(); flag !== undefined; flag = rest.shift()) {
    const [, written, attached] = /^--([\w-]+)(?:=(.*))?$/s.exec(flag) ?? [];
    if (!written)
      throw new UsageError(
        `${quoted(flag)} follows no argument. Write --ARGUMENT VALUE, with quotes around a value that has spaces.`,
      );
    const name = underscored(written);
    const type = tool?.inputSchema.properties[name]?.type ?? 'boolean';
    const value = attached ?? (/^--\w/.test(rest[0] ?? '') ? undefined : rest.shift());
    if (value === undefined && type !== 'boolean') throw new UsageError(`--${written} needs a value.`);
    if (sent.has(name) && type !== 'array') throw new UsageError(`--${written} is given twice. Give it once.`);
    sent.set(name, sent.has(name) ? `${sent.get(name)},${value}` : (value ?? 'true'));
  }
  return Object.fromEntries(sent);
}

function describe({ description, inputSchema: { properties, required = [] } }: ToolListing): string {
  const rows = Object.entries(properties).map(([name, { type, enum: choices, description: meaning }]) => {
    const facts = [required.includes(name) && 'Required.', choices ? `${choices.join(' or ')}.` : `(${type})`, meaning];
    return `  --${name.padEnd(16)}${facts.filter(Boolean).join(' ')}`;
  });
  return `${description}\n\n${rows.join('\n')}`;
}
