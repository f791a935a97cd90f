import { fail } from './exit.js';
import { whyNot } from './file-error.js';

const CHUNK_CHARACTERS = 65_536;
const MAX_UNREAD_CHARACTERS = 32 * 2 ** 20;

/** Standard output, gathered into few writes. */
export interface Output {
  /** Leaves by the end of this turn of the event loop. Gives a promise only while the reader is behind: await it. */
  write(text: string): Promise<void> | undefined;
  /** `write` for live messages, which a pause would only pile up. Gives a promise once the reader is 32 MiB behind. */
  writeLive(text: string): Promise<void> | undefined;
  /** Resolves once all has been written. Await it before the command returns. */
  flush(): Promise<void>;
  /** Aborted once nothing more can be written. A closed pipe is no failure, but a full disk is. */
  readonly closed: AbortSignal;
}

/** Opens standard output for a command's data. */
export function openOutput(): Output {
  const stream = process.stdout;
  const closed = new AbortController();
  let gathered = '';
  let scheduled = false;
  let written = Promise.resolve();

  const close = (error: NodeJS.ErrnoException): void => {
    if (closed.signal.aborted) return;
    // A pipe from another Node process is a socket, which is reset where a pipe would be broken.
    if (error.code !== 'EPIPE' && error.code !== 'ECONNRESET') {
      fail(`cannot write to standard output (${whyNot(error)})`);
    }
    closed.abort();
  };
  stream.on('error', close);

  const flush = (): Promise<void> => {
    const text = gathered;
    gathered = '';
    if (text === '' || closed.signal.aborted) return written;
    written = new Promise((resolve) => {
      stream.write(text, (error) => {
        if (error) close(error);
        // A file takes each write at once, and a loop of them would keep signals from being heard.
        setImmediate(resolve);
      });
    });
    return written;
  };

  const write = (text: string): Promise<void> | undefined => {
    gathered += text;
    if (gathered.length >= CHUNK_CHARACTERS) return flush();
    if (!scheduled) {
      scheduled = true;
      setImmediate(() => {
        scheduled = false;
        void flush();
      });
    }
    return stream.writableLength >= CHUNK_CHARACTERS ? written : undefined;
  };

  const writeLive = (text: string): Promise<void> | undefined => {
    void write(text);
    return stream.writableLength >= MAX_UNREAD_CHARACTERS ? written : undefined;
  };

  return { write, writeLive, flush, closed: closed.signal };
}
