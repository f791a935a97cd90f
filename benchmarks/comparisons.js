import { startMosquitto, startNats } from '../test/support/brokers.js';
import { commandPath } from '../test/support/command.js';
import { record, SATURATED_BUS_RATE } from './recording.js';

const BROKERS = {
  NATS: startNats,
  // By default Mosquitto allows 20 unacknowledged messages. The bare client ignores that, and Longeron does not.
  Mosquitto: () => startMosquitto({ config: 'max_inflight_messages 1000' }),
};

const longeron = (settings) => ({ contender: 'longeron', ...settings });

/** Nagle's algorithm is on in mqtt by default. It can help throughput or harm it, so the better of both counts. */
const bareOn = (broker) => ({
  bare: { contender: 'bare' },
  ...(broker === 'Mosquitto' && { 'bare, with Nagle': { contender: 'bare', nagle: true } }),
});

function throughput(broker, bytes, apart) {
  const bare = Object.keys(bareOn(broker));
  const isSmall = bytes === 45;
  const peers = ['NestJS', 'Moleculer'];
  return {
    title: `Throughput on ${broker}, ${bytes} bytes, ${apart ? 'two processes' : 'one process'}`,
    settings: { trial: 'throughput', bytes, apart },
    cases: {
      ...bareOn(broker),
      NestJS: { contender: 'nest' },
      Moleculer: { contender: 'moleculer' },
      next: longeron({ by: 'next' }),
      publish: longeron(),
      batched: longeron({ by: 'next', batch: true }),
    },
    figures: ['rate'],
    ratios: [
      ...['next', 'publish'].flatMap((of) => [
        { of, to: bare, atLeast: 0.9 },
        { of, to: peers, atLeast: broker === 'NATS' && isSmall ? 3 : undefined },
      ]),
      { of: 'batched', to: bare, atLeast: isSmall ? { NATS: 3, Mosquitto: 25 }[broker] : undefined },
    ],
  };
}

function atLeastOnce(broker) {
  const bare = Object.keys(bareOn(broker));
  return {
    title: `At-least-once on ${broker}`,
    settings: { trial: 'throughput', bytes: 45, atLeastOnce: true },
    cases: { ...bareOn(broker), publish: longeron(), batched: longeron({ batch: true }) },
    figures: ['rate'],
    ratios: [
      { of: 'publish', to: bare, atLeast: 0.8 },
      { of: 'batched', to: bare, atLeast: 10 },
    ],
  };
}

function latency(broker) {
  const pairs = { plain: 'bare', batched: 'bare', request: 'bare request' };
  return {
    title: `Idle latency on ${broker}`,
    settings: { trial: 'latency', bytes: 45 },
    cases: {
      bare: { contender: 'bare' },
      plain: longeron(),
      batched: longeron({ batch: true }),
      'bare request': { contender: 'bare', request: true },
      request: longeron({ request: true }),
    },
    figures: ['median', 'p99'],
    ratios: Object.entries(pairs).flatMap(([of, to]) => [
      { of, to, atMost: 1.2 },
      { of, to, figure: 'p99' },
    ]),
  };
}

function listeners(broker) {
  return {
    title: `Listeners on other topics on ${broker}`,
    settings: { trial: 'throughput', bytes: 45, ...(broker === 'memory' && { url: 'memory://' }) },
    cases: { none: longeron(), '10,000': longeron({ otherListeners: 10_000 }) },
    figures: ['rate'],
    ratios: [{ of: 'none', to: '10,000', atMost: 1.2 }],
  };
}

const onBroker = (make, brokers = Object.keys(BROKERS)) =>
  brokers.map((broker) => ({ ...make(broker), startBroker: BROKERS[broker] }));

async function recordings({ folder, scale }) {
  const short = await record(folder, Math.ceil(60 * scale));
  const long = await record(folder, Math.ceil(60 * scale) * 10);
  const pipeline = { trial: 'pipeline', ...long };
  return [
    {
      title: 'Reading Chapter 10',
      settings: { trial: 'reading', ...long },
      cases: { 'bare loop': { contender: 'bare' }, Longeron: longeron() },
      figures: ['rate'],
      ratios: [{ of: 'Longeron', to: 'bare loop', atLeast: 0.4 }],
    },
    {
      title: 'From a recording through an ICD and NATS to a subscriber',
      startBroker: startNats,
      cases: {
        bare: { trial: 'throughput', contender: 'bare', bytes: 45 },
        decoded: { ...pipeline, raw: false },
        'decoded and raw': pipeline,
      },
      figures: ['rate'],
      ratios: ['decoded', 'decoded and raw'].map((of) => ({ of, to: 'bare', atLeast: 1 })),
      notes: (median) =>
        `${Math.floor(median('decoded and raw') / SATURATED_BUS_RATE)} saturated buses in real time`,
    },
    {
      title: 'Peak memory by the length of a recording',
      startBroker: startNats,
      cases: { short: { ...pipeline, ...short }, 'ten times as long': pipeline },
      figures: ['peakMiB'],
      ratios: [{ of: 'ten times as long', to: 'short', atMost: 1.2 }],
    },
  ];
}

function stalled({ scale }) {
  const messages = 500_000 * scale;
  return {
    title: 'Peak memory by the messages past a stalled listener',
    startBroker: startNats,
    settings: { trial: 'stalled' },
    cases: { few: { messages }, 'ten times as many': { messages: messages * 10 } },
    figures: ['peakMiB'],
    ratios: [{ of: 'ten times as many', to: 'few', atMost: 1.2 }],
  };
}

async function startUp({ folder }) {
  const { path, icd } = await record(folder, 1);
  const cases = {
    'Node alone': { args: ['--eval', '0'] },
    '--help': { args: [commandPath, '--help'] },
    decode: { args: [commandPath, 'decode', path, '--icd', icd, '--count', '1'] },
  };
  return {
    title: 'Start-up of the command',
    settings: { trial: 'start-up' },
    cases,
    figures: ['ms'],
    ratios: ['--help', 'decode'].map((of) => ({ of, to: 'Node alone' })),
  };
}

/** By group: a function from `{ folder, scale }` to what `measure` and `report` take. */
export const GROUPS = {
  throughput: () => onBroker((broker) => throughput(broker, 45, false)),
  apart: () => onBroker((broker) => throughput(broker, 45, true)),
  large: () => [false, true].flatMap((apart) => onBroker((broker) => throughput(broker, 4096, apart))),
  'at-least-once': () => onBroker(atLeastOnce),
  latency: () => onBroker(latency),
  listeners: () => onBroker(listeners, ['memory', ...Object.keys(BROKERS)]),
  recordings,
  stalled,
  'start-up': startUp,
};
