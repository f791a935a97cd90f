// One process of a trial. Its bus has the default options.
import { openSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, json, topic } from '@longeron/core';

const { url, batch, ledger, group } = JSON.parse(process.argv[2]);
const numbers = topic('chaos/numbers', json(), { delivery: 'at-least-once', batch });

/** How many publishes may await their acknowledgement. */
const WINDOW = 500;

const state = { status: 'connecting', sent: 0, acknowledged: 0, failed: 0 };
const orders = { allowed: 0, die: false };

function publish(bus) {
  function fill() {
    while (state.sent < orders.allowed && state.sent - state.acknowledged - state.failed < WINDOW) {
      bus
        .publish(numbers, state.sent++)
        .then(
          () => state.acknowledged++,
          (error) => {
            if (state.failed++ === 0) console.error(`a publish failed: ${error.code}: ${error.message}`);
          },
        )
        .then(fill);
    }
  }
  process.on('message', fill);
}

async function listen(bus) {
  const file = openSync(ledger, 'a');
  async function handle(number) {
    if (orders.die) {
      // The wait would let an acknowledgement that came too early reach the broker.
      await sleep(50);
      process.kill(process.pid, 'SIGKILL');
    }
    writeSync(file, `${number}\n`);
  }
  await bus.listen(numbers, handle, { group });
}

process.on('message', (order) => Object.assign(orders, order));
process.on('disconnect', () => process.exit());

const bus = await connect(url);
bus.errors$.subscribe((error) => console.error(`${error.code}: ${error.message}`));
if (ledger) await listen(bus);
else publish(bus);
bus.status$.subscribe((status) => (state.status = status.state));
setInterval(() => process.connected && process.send(state), 20);
