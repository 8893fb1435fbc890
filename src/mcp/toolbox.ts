import allTools from 'all-tools';
import type { AccountSource } from '../accounts/source.ts';
import type { CallRequest, CallRunner } from '../mail/call.ts';
import { debug } from '../support/debug.ts';
import { messageOf, UserError } from '../support/errors.ts';
import { resultBytes, type Settings } from '../support/settings.ts';
import { printable, quoted } from '../support/text.ts';
import { type InputSchema, ToolInput } from './input.ts';
import type { Tool } from './tool.ts';

export interface ToolListing {
  name: string;
  description: string;
  inputSchema: InputSchema;
  annotations: { readOnlyHint: boolean; destructiveHint?: boolean };
}

export interface ToolResult {
  [key: string]: unknown;
  content: ({ type: 'text'; text: string } | { type: 'image'; data: string; mimeType: string })[];
  isError?: boolean;
}

/** The tools on offer. Turns a call into a result, and any failure into an error result. */
export class Toolbox {
  private readonly tools: { tool: Tool; input: ToolInput }[];
  private readonly running = new Set<Promise<unknown>>();
  private runner: Promise<CallRunner> | undefined;

  constructor(
    private readonly source: AccountSource,
    private readonly settings: Settings,
  ) {
    this.tools = allTools
      .filter((tool) => !tool.whyOff?.(settings))
      .map((tool) => ({ tool, input: new ToolInput(tool) }));
  }

  list(): ToolListing[] {
    return this.tools.map(({ tool: { name, description, writesFiles }, input }) => ({
      name,
      description,
      inputSchema: input.jsonSchema,
      annotations: writesFiles ? { readOnlyHint: false, destructiveHint: false } : { readOnlyHint: true },
    }));
  }

  async call(
    name: string,
    sent: Record<string, unknown>,
    client: Pick<CallRequest, 'signal' | 'onProgress'>,
  ): Promise<ToolResult> {
    const startedAt = performance.now();
    const result = this.run(name, sent, { ...client, startedAt });
    this.running.add(result);
    try {
      return await result;
    } catch (error) {
      const text =
        error instanceof UserError
          ? error.message
          : `email-mcp failed unexpectedly (${printable(messageOf(error))}). Try again; if it goes on, please report it as a bug.`;
      return { content: [{ type: 'text', text }], isError: true };
    } finally {
      this.running.delete(result);
      debug(`tool ${printable(name, 40)}, ${Math.round(performance.now() - startedAt)} ms`);
    }
  }

  async settled(): Promise<void> {
    await Promise.allSettled(this.running);
  }

  async close(): Promise<void> {
    await (await this.runner)?.close();
  }

  private async run(
    name: string,
    sent: Record<string, unknown>,
    request: Omit<CallRequest, 'account'>,
  ): Promise<ToolResult> {
    const entry = this.tools.find(({ tool }) => tool.name === name);
    if (!entry)
      throw new UserError(
        allTools.find((tool) => tool.name === name)?.whyOff?.(this.settings) ??
          `There is no tool ${quoted(name)}. The tools are: ${this.tools.map(({ tool }) => tool.name).join(', ')}.`,
      );
    const input = entry.input.parse(sent);
    this.runner ??= import('../mail/call.ts').then(({ CallRunner }) => new CallRunner(this.source, this.settings));
    const runner = await this.runner;
    const { result, picture } = await runner.run({ ...request, account: input.account }, (call) =>
      entry.tool.run(call, input),
    );
    const image = picture ? [{ type: 'image' as const, data: picture.base64, mimeType: picture.type }] : [];
    const text = JSON.stringify(result);
    if (Buffer.byteLength(text) > resultBytes())
      throw new UserError(
        `This result cannot be cut to the limit of ${resultBytes()} bytes. Ask for less, or raise EMAIL_MCP_RESULT_BYTES.`,
      );
    return { content: [{ type: 'text', text }, ...image] };
  }
}
