import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Role } from './child-main.js';
import type { Scene } from './scene.js';

/** A bus in a process of its own. */
export interface Child {
  readonly process: ChildProcessWithoutNullStreams;
  /** Its standard output and standard error so far. */
  output: string;
  /** Its exit status or signal, once it has ended. */
  ending: number | string | undefined;
}

export function startChild(scene: Scene, role: Role, ...args: string[]): Child {
  const main = fileURLToPath(new URL('child-main.js', import.meta.url));
  const child: Child = {
    process: spawn(process.execPath, [main, role, ...args]),
    output: '',
    ending: undefined,
  };
  for (const stream of [child.process.stdout, child.process.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => (child.output += text));
  }
  child.process.on('close', (status, signal) => (child.ending = status ?? signal!));
  scene.atEnd(() => child.process.kill('SIGKILL'));
  return child;
}
