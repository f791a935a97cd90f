import type { Codec, Topic } from '@longeron/core';
import { parsePattern, safeIdentifiers } from '@longeron/core/internal';
import { CONTENT_TYPES, payloadSchema } from './payload-schema.js';

type Json = Record<string, unknown>;

/** A topic, or with `replyCodec` a service. */
export interface Definition {
  readonly name: string;
  readonly topic: Topic<unknown, string>;
  readonly replyCodec?: Codec<unknown>;
}

/** Where the topics travel. */
export interface Server {
  readonly host: string;
  readonly protocol: string;
}

/** An AsyncAPI 3 document, written from the side of the application that publishes the topics and serves the services. */
export function describe(info: Json, definitions: readonly Definition[], server: Server | undefined): Json {
  const wishes = definitions.flatMap(({ name }) => [name, `${name}Reply`]);
  const ids = safeIdentifiers(wishes);
  const channels = new Map<string, Json>();
  const operations = new Map<string, Json>();
  const schemas = new Map<string, Json>();

  const messageOn = (id: string, { schema }: Codec<unknown>): Json => {
    const pointer = `#/components/schemas/${id}`;
    schemas.set(id, payloadSchema(schema, pointer));
    const protobuf = schema?.encoding === 'protobuf' ? schema : undefined;
    const contentType = CONTENT_TYPES[schema?.encoding ?? 'bytes'];
    const about = { name: protobuf?.type, description: protobuf?.description, 'x-rate-hz': protobuf?.rateHz };
    return { [id]: { ...about, contentType, payload: { $ref: pointer } } };
  };
  const referTo = (id: string): Json => ({
    channel: { $ref: `#/channels/${id}` },
    messages: [{ $ref: `#/channels/${id}/messages/${id}` }],
  });

  for (const [index, { topic, replyCodec }] of definitions.entries()) {
    const [id, replyId] = [ids[2 * index]!, ids[2 * index + 1]!];
    const { delivery = 'at-most-once', retain = false, batch } = topic.options;
    channels.set(id, {
      ...addressOf(topic, server),
      messages: messageOn(id, topic.codec),
      'x-longeron': { pattern: topic.pattern, delivery, retain, batch: Boolean(batch) },
    });
    if (replyCodec) {
      const description = 'The reply goes to the response topic, or reply subject, of the request.';
      channels.set(replyId, { address: null, description, messages: messageOn(replyId, replyCodec) });
      operations.set(id, { action: 'receive', ...referTo(id), reply: referTo(replyId) });
    } else {
      const mqtt = { qos: delivery === 'at-least-once' ? 1 : 0, retain };
      const bindings = server?.protocol.includes('mqtt') ? { mqtt } : undefined;
      operations.set(id, { action: 'send', ...referTo(id), bindings });
    }
  }

  return {
    asyncapi: '3.0.0',
    info,
    servers: server && { broker: server },
    channels: Object.fromEntries(channels),
    operations: Object.fromEntries(operations),
    components: { schemas: Object.fromEntries(schemas) },
  };
}

function addressOf(topic: Topic<unknown, string>, server: Server | undefined): Json {
  const unbound = parsePattern(topic.pattern).flatMap((segment) =>
    typeof segment !== 'string' && topic.unbound.includes(segment.name) ? segment : [],
  );
  const names = safeIdentifiers(unbound.map(({ name }) => name));
  const isNats = server?.protocol.startsWith('nats') === true;
  const remaining = [...names];
  const levels = topic
    .toString()
    .split('/')
    .map((level) => {
      if (level === '+' || level === '#') return `{${remaining.shift()}}`;
      return level.replace(
        isNats ? /[{}.*> ]/g : /[{}]/g,
        (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
      );
    });
  const parameters = unbound.map(({ rest }, at) => [
    names[at],
    { description: rest ? 'One or more levels' : 'One level' },
  ]);
  return {
    address: levels.join(isNats ? '.' : '/'),
    ...(names.length > 0 && { parameters: Object.fromEntries(parameters) as Json }),
  };
}
