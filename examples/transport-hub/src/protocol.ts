import type { Socket } from 'node:net';
import type { Headers } from '@longeron/core/transport';

/** The limit on a payload. */
export const MAX_MESSAGE_BYTES = 65_536;

const MAX_LINE_CHARACTERS = 16 * MAX_MESSAGE_BYTES;

/** A frame as it travels, with its payload in base64. */
export interface Post {
  topic: string;
  payload: string;
  headers?: Headers;
  replyTo?: string;
}

/** What a client sends. The hub answers a `ping` once it has dealt with all that came before. */
export type ToHub =
  | { type: 'publish'; post: Post }
  | { type: 'subscribe'; id: number; filter: string; group?: string }
  | { type: 'unsubscribe'; id: number }
  | { type: 'ping' };

/** What the hub sends. */
export type ToClient = { type: 'deliver'; id: number; post: Post } | { type: 'pong' };

/** Each packet is one line of JSON. */
export function writePacket(socket: Socket, packet: ToHub | ToClient): void {
  socket.write(`${JSON.stringify(packet)}\n`);
}

/** A line that is too long, or that is no packet, ends the connection. */
export function readPackets<Packet>(socket: Socket, onPacket: (packet: Packet) => void): void {
  let partial = '';
  socket.setEncoding('utf8').on('data', (text: string) => {
    const lines = (partial + text).split('\n');
    partial = lines.pop()!;
    try {
      if (partial.length > MAX_LINE_CHARACTERS) throw new Error('a packet is too long');
      for (const line of lines) onPacket(JSON.parse(line) as Packet);
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
}
