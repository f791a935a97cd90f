// Run by network.test.js inside a network namespace of its own, where loopback is the only interface.
import { openSource } from '@longeron/adapter-1553';
import { createSocket } from 'node:dgram';
import { networkInterfaces } from 'node:os';
import { join, NOON, numbered, u32 } from './chapter10-bytes.js';

if (Object.keys(networkInterfaces()).join() !== 'lo') throw new Error('this must run in a network namespace');

const source = await openSource('udp://239.1.2.3:4400');
const socket = createSocket('udp4');
socket.send(join(u32(1), NOON, numbered(7)), 4400, '239.1.2.3', () => socket.close());
for await (const [{ data }] of source) {
  console.log(JSON.stringify([data[0]]));
  break;
}
