import { is } from '../options.js';
import type { BufferOptions } from './types.js';

export type Bounds = Required<BufferOptions>;

export const bufferRule = is.shape({
  maxMessages: is.count,
  maxBytes: is.count,
  drop: is.oneOf('oldest', 'newest'),
});

export function boundsOf(options: BufferOptions | undefined, drop: Bounds['drop']): Bounds {
  return {
    maxMessages: options?.maxMessages ?? 100_000,
    maxBytes: options?.maxBytes ?? 64 * 2 ** 20,
    drop: options?.drop ?? drop,
  };
}

export function describeBounds({ maxMessages, maxBytes }: Bounds): string {
  return `${maxMessages} messages or ${maxBytes} bytes`;
}
