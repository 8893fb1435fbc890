import { spawnSync } from 'node:child_process';
import type { Client } from './clients.ts';

/** Tells the person to quit a client that would undo the change, and waits for them if it is seen to run. */
export async function untilQuit({ mustQuit, name, title }: Client): Promise<void> {
  if (!mustQuit) return;
  console.log(`Quit ${title} first. If it is running, it may write its old config over this change.`);
  if (name !== 'claude-desktop' || !process.stdin.isTTY || !isClaudeRunning()) return;
  const { input } = await import('@inquirer/prompts');
  await input({ message: 'Press Enter when it has quit' });
}

function isClaudeRunning(): boolean {
  const [program = '', ...args] =
    process.platform === 'win32' ? ['tasklist', '/fi', 'imagename eq claude.exe'] : ['pgrep', '-lx', 'Claude'];
  return /claude/i.test(spawnSync(program, args, { encoding: 'utf8' }).stdout ?? '');
}
