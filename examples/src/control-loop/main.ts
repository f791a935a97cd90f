// A 120 Hz loop that reads messages of 50, 25, 20 and 10 Hz, and never waits for one.
import { startAdapter } from '@longeron/adapter-1553';
import { connect } from '@longeron/core';
import { startLoop } from './loop.js';

await using bus = await connect();
const loop = await startLoop(bus);
const adapter = await startAdapter(bus, { source: 'sim:?duration=2', raw: false });
await adapter.done;
loop.stop();
