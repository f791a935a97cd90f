import type { Directory } from '@longeron/core/internal';
import type { StatusAnswer, TopicAnswer } from './api.js';
import { answerChannels } from './bus-1553/channels.js';
import { Words } from './bus-1553/words.js';
import { busesOn, summarizeBuses } from './buses.js';
import { Refusal } from './http/guard.js';
import type { Routes } from './http/server.js';
import { MAX_LINES, type Plots, type PlotsRequest } from './plots/plots.js';
import { describe, summarize } from './traffic/topic-answers.js';
import type { Traffic } from './traffic/traffic.js';

const MAX_PLOT_WIDTH = 2000;

interface Parts {
  readonly status: () => StatusAnswer;
  readonly traffic: Traffic;
  readonly plots: Plots;
  readonly directory: Directory;
}

/** All that the page can ask. */
export function routesOf({ status, traffic, plots, directory }: Parts): Routes {
  const words = new Words(traffic);

  function answerTopic(name: string): TopicAnswer | undefined {
    const topic = traffic.topics.get(name);
    if (!topic) return undefined;
    const publishers = busesOn(directory, name, 'publishes');
    const listeners = busesOn(directory, name, 'listens');
    return { ...describe(topic, traffic.readerOf(topic)), publishers, listeners };
  }

  return new Map<string, (query: URLSearchParams) => unknown>([
    ['/api/status', status],
    ['/api/topics', () => [...traffic.topics.values()].map((one) => summarize(one, traffic.readerOf(one)))],
    ['/api/topic', (query) => answerTopic(query.get('name') ?? '')],
    ['/api/plots', (query) => plots.answer(plotsRequest(query))],
    ['/api/buses', () => summarizeBuses(directory)],
    ['/api/1553', (query) => answerChannels(traffic, query.get('channel'))],
    ['/api/1553/words', (query) => words.answer(query.get('address') ?? '')],
  ]);
}

function plotsRequest(query: URLSearchParams): PlotsRequest {
  const numberOf = (name: string, text = query.get(name)): number => {
    if (text && Number.isFinite(Number(text))) return Number(text);
    throw new Refusal(400, `${name} must be a number.`);
  };
  const ends = query.getAll('endMs');
  const lines = query
    .getAll('plot')
    .map((id, index) => ({ id, endMs: ends[index] ? numberOf('endMs', ends[index]) : undefined }));
  const [fromMs, toMs] = [numberOf('fromMs'), numberOf('toMs')];
  if (lines.length > MAX_LINES) throw new Refusal(400, `Ask for ${MAX_LINES} plots at most.`);
  if (fromMs >= toMs) throw new Refusal(400, 'fromMs must be less than toMs.');
  return { lines, fromMs, toMs, width: Math.min(Math.max(numberOf('width'), 1), MAX_PLOT_WIDTH) };
}
