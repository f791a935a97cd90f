// A simulated aircraft, the 1553 adapter, and two subscribers that know nothing of either.
import { startAdapter } from '@longeron/adapter-1553';
import { connect, LongeronError } from '@longeron/core';
import { showInstruments } from './instruments.js';
import { watchLimits } from './limit-watch.js';

const SPEED = 15;

async function fly(): Promise<void> {
  // Each has its own connection, as if it were its own program. They go to LONGERON_URL, or else to memory.
  await using cockpit = await connect();
  await using groundStation = await connect();
  await using aircraft = await connect();

  console.log(`A minute of a simulated flight, at ${SPEED} times its pace\n`);
  await showInstruments(cockpit);
  await watchLimits(groundStation);

  const adapter = await startAdapter(aircraft, { source: 'sim:', speed: SPEED });
  await adapter.done;
  await Promise.all([cockpit.flush(), groundStation.flush()]);

  const { transactions, decoded } = adapter.stats();
  console.log(`\n${transactions} transactions on the 1553 bus gave ${decoded} decoded messages`);
}

try {
  await fly();
} catch (error) {
  if (!(error instanceof LongeronError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
