import type { Codec } from '../codec/codec.js';
import { checkCodec, topic, type ParamNames, type Topic } from './topic.js';

/** A name with a request type and a reply type, shared by callers and servers. */
export interface Service<Request, Reply, Names extends string = never, Unbound extends string = Names> {
  /** Where requests go. */
  readonly topic: Topic<Request, Names, Unbound>;
  /** Encodes and decodes the replies. */
  readonly replyCodec: Codec<Reply>;
  /** The same service with values for some or all parameters. */
  with<const Given extends { readonly [Name in Unbound]?: string }>(
    params: Given & { readonly [Name in keyof Given]-?: Name extends Unbound ? string : never },
  ): Service<Request, Reply, Names, Exclude<Unbound, keyof Given>>;
}

export function serviceOn<Request, Reply, Names extends string, Unbound extends string>(
  requests: Topic<Request, Names, Unbound>,
  replyCodec: Codec<Reply>,
): Service<Request, Reply, Names, Unbound> {
  const service: Service<Request, Reply, Names, Unbound> = {
    topic: requests,
    replyCodec,
    with: (params) => serviceOn(requests.with(params), replyCodec),
  };
  return Object.freeze(service);
}

/**
 * Defines a service: like a topic, a plain immutable value whose pattern may have parameters.
 *
 * @example const selfTest = service('radar/self-test', json<Command>(), json<Status>());
 */
export function service<Request, Reply, const Pattern extends string>(
  pattern: Pattern,
  requestCodec: Codec<Request>,
  replyCodec: Codec<Reply>,
): Service<Request, Reply, ParamNames<Pattern>> {
  checkCodec(`the reply of service ${pattern}`, replyCodec as Codec<unknown>);
  return serviceOn(topic(pattern, requestCodec), replyCodec);
}
