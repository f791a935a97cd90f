import { LongeronError } from '../errors.js';
import { checkOptions, is, type Rule } from '../options.js';
import type { Service } from '../topic/service.js';
import { boundTopic, type BoundTopic } from '../topic/topic.js';
import { bufferRule } from './bounds.js';

const prefixRule: Rule = (value, path) =>
  typeof value === 'string' && /^[^/+#{}$][^/+#{}]*(\/[^/+#{}]+)*$/.test(value)
    ? undefined
    : `${path} must be a topic name with no parameters`;

const SERVE_RULES = { concurrency: is.count, buffer: bufferRule, signal: is.signal };
const LISTEN_RULES = {
  group: is.text,
  retry: is.shape({
    attempts: is.count,
    delayMs: is.milliseconds,
    maxDelayMs: is.milliseconds,
    deadLetterPrefix: prefixRule,
  }),
  ...SERVE_RULES,
};
const REQUEST_RULES = { timeoutMs: is.milliseconds, signal: is.signal, headers: is.object };

function checkHandler(place: string, handler: unknown): void {
  if (typeof handler !== 'function')
    throw new LongeronError('INVALID_OPTION', `${place} needs a handler function`);
}

export function checkListen({ pattern }: BoundTopic, handler: unknown, options: unknown): void {
  checkHandler(`listen to ${pattern}`, handler);
  checkOptions(`listen to ${pattern}`, options, LISTEN_RULES);
}

export function checkServe({ pattern }: BoundTopic, handler: unknown, options: unknown): void {
  checkHandler(`serve ${pattern}`, handler);
  checkOptions(`serve ${pattern}`, options, SERVE_RULES);
}

export function checkRequestOptions(name: string, options: unknown): void {
  checkOptions(`request to ${name}`, options, REQUEST_RULES);
}

export function checkCloseOptions(options: unknown): void {
  checkOptions('close', options, { timeoutMs: is.milliseconds });
}

export function requestsOf<Request, Reply>(
  service: Service<Request, Reply, string, string>,
): BoundTopic<Request> {
  if (service?.replyCodec) return boundTopic(service.topic);
  throw new LongeronError(
    'INVALID_TOPIC',
    'expected a service made by service(pattern, requestCodec, replyCodec)',
  );
}
