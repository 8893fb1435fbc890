import type * as z from 'zod';
import type { Call } from '../mail/call.ts';
import type { Settings } from '../support/settings.ts';

export interface Answer {
  result: object;
  picture?: { base64: string; type: string };
}

/** A tool. Its `run` imports the code that does the work, so that none of it is loaded before the first call. */
export interface Tool<Shape extends z.ZodRawShape = z.ZodRawShape> {
  name: string;
  description: string;
  /** Its own arguments. Every tool also takes `account`. */
  input: Shape;
  /** Set for a tool that writes to this machine's disk. */
  writesFiles?: boolean;
  /** Why the tool is not on offer, if it is not. */
  whyOff?(settings: Settings): string | undefined;
  run(call: Call, input: z.output<z.ZodObject<Shape>>): Promise<Answer>;
}

export function defineTool<Shape extends z.ZodRawShape>(tool: Tool<Shape>): Tool<Shape> {
  return tool;
}
