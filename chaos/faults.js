import { until } from './waiting.js';

const [PUBLISHER, MEMBER_1, MEMBER_2, LONE_LISTENER] = [0, 1, 2, 3];
const DEAD_LINK_LIMIT_MS = 30_000;

/** The faults of one trial in a seeded order, each with the index of the party that it strikes. */
export function planFaults({ rounds, deadLink }, random) {
  const plan = deadLink ? [{ fault: 'deadLink', party: PUBLISHER }] : [];
  for (let round = 0; round < rounds; round++) {
    const member = () => (random() < 0.5 ? MEMBER_1 : MEMBER_2);
    plan.push({ fault: 'restart' }, { fault: 'kill', party: member() });
    for (const party of [PUBLISHER, member(), LONE_LISTENER]) {
      plan.push({ fault: 'cut', party }, { fault: 'stall', party });
    }
  }
  const shuffled = plan.map((step) => ({ ...step, place: random() }));
  return shuffled.sort((a, b) => a.place - b.place);
}

/** Each does its damage, and resolves once that is over. */
export const FAULTS = {
  async restart({ target, log }, { outage, outageMs }) {
    const node = await target.victim();
    log(
      `${target.signal} for ${node.name ? `the stream's leader, ${node.name}` : 'the broker'}, back in ${outageMs} ms`,
    );
    await node.stop(target.signal);
    await outage();
    await node.start();
  },

  async cut({ log }, { party, outage, outageMs }) {
    log(`cutting the link of ${party.name} for ${outageMs} ms`);
    party.link('cut');
    await outage();
    party.link('resume');
  },

  /** It ends in a cut, so that what the stall has held is lost. */
  async stall({ log }, { party, outage, outageMs }) {
    log(`stalling the link of ${party.name} for ${outageMs} ms`);
    party.link('stall');
    await outage();
    party.link('cut');
    party.link('resume');
  },

  async deadLink({ log }, { party }) {
    const start = performance.now();
    party.link('stall');
    await until('the dead link is noticed', () => party.state.status === 'reconnecting', DEAD_LINK_LIMIT_MS);
    log(`${party.name} noticed a dead link in ${((performance.now() - start) / 1000).toFixed(1)} s`);
    party.link('resume');
  },

  /** The consumer dies at its next message, which may come during a later fault. */
  kill({ log }, { party }) {
    log(`killing ${party.name} inside its handler`);
    party.order({ die: true });
  },
};
