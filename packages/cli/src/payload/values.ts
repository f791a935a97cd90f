import { messageOf } from '@longeron/core/internal';
import { addAbortSignal } from 'node:stream';
import { notice } from '../shell/notices.js';

const MAX_LINE_CHARACTERS = 64 * 2 ** 20;

/**
 * Hands `send` the value from the command line, or with none each line of standard input that is not blank. It
 * stops at the first that fails, because a later line may rest on it.
 */
export async function forEachValue(
  value: string | undefined,
  signal: AbortSignal,
  send: (text: string) => Promise<void>,
): Promise<void> {
  if (value !== undefined && value !== '-') return send(value);
  if (process.stdin.isTTY) notice('type one value a line, and Ctrl-D to end');
  let number = 1;
  try {
    for await (const lines of readLines(addAbortSignal(signal, process.stdin))) {
      for (const line of lines) {
        if (signal.aborted) return;
        if (line.trim() !== '') await send(line.endsWith('\r') ? line.slice(0, -1) : line);
        number++;
      }
    }
  } catch (error) {
    if (!signal.aborted) throw new Error(`line ${number}: ${messageOf(error)}`, { cause: error });
  }
}

/** Unlike node:readline, it has a bound, reads UTF-16, and refuses what it could only misread. */
async function* readLines(input: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  const decode = (bytes?: Buffer): string => {
    try {
      return decoder?.decode(bytes, { stream: bytes !== undefined }) ?? '';
    } catch {
      throw new Error('this line or a later one is not UTF-8; convert it, or send it with --encoding base64');
    }
  };
  for await (const bytes of input) {
    decoder ??= new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8', {
      fatal: true,
    });
    const lines = decode(bytes).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop()!;
    yield lines;
    if (rest.length > MAX_LINE_CHARACTERS) throw new Error('it is over 64 MiB');
  }
  yield [rest + decode()];
}
