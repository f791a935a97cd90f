import { healthTopic, rawTopic, type Icd } from '@longeron/adapter-1553';
import type { Topic } from '@longeron/core';

/** The topics that an adapter with this ICD publishes, each with a name. */
export function topicsOf(icd: Icd): { name: string; topic: Topic<unknown, string> }[] {
  return [
    ...icd.messages.map(({ name }) => ({ name, topic: icd.topic(name) })),
    { name: 'raw', topic: rawTopic() },
    { name: 'health', topic: healthTopic() },
  ] as { name: string; topic: Topic<unknown, string> }[];
}
