import { createHash } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { FAULTS, planFaults } from './faults.js';
import { tally } from './ledger.js';
import { startParty } from './party.js';
import { until, whileProgressing } from './waiting.js';

/** Numbers from 0 up to 1 that depend on the seed alone. */
function seededRandom(seed) {
  let count = 0;
  return () => createHash('sha256').update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
}

/** Runs one publisher, a group of two and a lone listener on one broker. Resolves to counts and problems. */
export async function runTrial(startTarget, settings, log) {
  const { messages, batch } = settings;
  const folder = await mkdtemp(join(tmpdir(), 'longeron-chaos-'));
  const ledgers = { group: join(folder, 'group'), 'lone listener': join(folder, 'lone') };
  const target = await startTarget();
  const parties = [];
  const problems = [];

  async function add(name, options) {
    if (options.ledger) await writeFile(options.ledger, '', { flag: 'a' });
    parties.push(await startParty(name, target, { batch, ...options }, log));
    return parties.at(-1);
  }

  try {
    const publisher = await add('the publisher', {});
    const member = { ledger: ledgers.group, group: 'workers' };
    const members = [await add('member 1', member), await add('member 2', member)];
    await add('the lone listener', { ledger: ledgers['lone listener'] });
    const count = (path) => ({
      sent: publisher.state.sent,
      acknowledged: publisher.state.acknowledged,
      ...tally(path, publisher.state.sent),
    });

    try {
      await inflictFaults({ target, publisher, members, parties, log }, settings);
      publisher.order({ allowed: messages });
      await whileProgressing(() => messages - publisher.state.acknowledged - publisher.state.failed);
      await whileProgressing(() => Object.values(ledgers).reduce((sum, path) => sum + count(path).lost, 0));
    } catch (error) {
      problems.push(error.message);
    }

    const counts = Object.fromEntries(Object.entries(ledgers).map(([name, path]) => [name, count(path)]));
    const { acknowledged } = publisher.state;
    if (acknowledged !== messages) problems.push(`${acknowledged} of ${messages} publishes succeeded`);
    for (const [name, { lost, received, sent }] of Object.entries(counts)) {
      if (lost > 0) problems.push(`the ${name} lost ${lost}`);
      if (received + lost > sent) problems.push(`the ${name} received numbers that nobody sent`);
    }
    if (members.every(({ kills }) => kills === 0)) problems.push('no consumer was killed in its handler');
    for (const { name, crashes } of parties) problems.push(...crashes.map((why) => `${name} ended: ${why}`));
    return { counts, problems };
  } finally {
    await Promise.all(parties.map((party) => party.stop()));
    await Promise.all(target.nodes.map((node) => node.dispose()));
    await rm(folder, { recursive: true });
  }
}

// Each fault has its share of the messages, and strikes while they flow, however fast the machine is.
async function inflictFaults(stage, { messages, seed, maxOutageMs, ...settings }) {
  const { publisher, parties } = stage;
  const random = seededRandom(seed);
  const plan = planFaults(settings, random);
  const share = Math.floor(messages / (plan.length + 1));

  for (const [index, { fault, party }] of plan.entries()) {
    await until('every client is connected', () =>
      parties.every(({ state }) => state.status === 'connected'),
    );
    const moment = Math.ceil((index + random() / 2) * share);
    const outageMs = Math.round(maxOutageMs * (0.2 + 0.8 * random()));
    publisher.order({ allowed: (index + 0.5) * share });
    await until(`message ${moment} is sent`, () => publisher.state.sent >= moment);
    publisher.order({ allowed: (index + 1) * share });
    await FAULTS[fault](stage, { party: parties[party], outage: () => sleep(outageMs), outageMs });
  }
}
