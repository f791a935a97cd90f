import { LongeronError } from '@longeron/core';
import type { Frame, Headers, ReceivedFrame } from '@longeron/core/transport';
import type { IPublishPacket } from 'mqtt';
import type { Outgoing } from './link/link.js';
import { packetBytes, withLength, type Version } from './link/protocol.js';
import { headerValue, MAX_STRING_BYTES, topicFromBroker, topicToBroker } from './topics.js';

type Properties = NonNullable<Outgoing['properties']>;

const ID_PROPERTY = 'longeron-id';
/** The most that a packet without properties adds to its topic and payload. */
const MOST_OVERHEAD_BYTES = 10;

/** Throws for a frame that the broker would answer by dropping the connection. */
export function toPacket(frame: Frame, version: Version, maxBytes: number): Outgoing {
  const { payload, retain } = frame;
  const topic = topicToBroker(frame.topic);
  const properties = version === '5' ? propertiesOf(frame) : undefined;
  const packet: Outgoing = { topic, payload, qos: frame.atLeastOnce ? 1 : 0, retain, properties };
  if (!properties && payload.length + topic.length * 3 + MOST_OVERHEAD_BYTES <= maxBytes) return packet;

  const propertyBytes = version === '5' ? withLength(sizeOfProperties(properties, frame.topic)) : 0;
  const bytes = packetBytes(2 + Buffer.byteLength(topic) + 2 * packet.qos + propertyBytes + payload.length);
  if (bytes <= maxBytes) return packet;
  throw new LongeronError(
    'MESSAGE_TOO_LARGE',
    `a message on ${frame.topic} takes ${bytes} bytes with its topic and headers, but the broker's limit is ` +
      `${maxBytes}; send less, or raise the limit (max_packet_size in Mosquitto)`,
    { topic: frame.topic },
  );
}

function propertiesOf({ headers, atLeastOnce, replyTo, correlation }: Frame): Properties | undefined {
  if (!headers && !atLeastOnce && replyTo === undefined && !correlation) return undefined;
  const properties: Properties = {};
  const pairs = headers && Object.entries(headers);
  // The client cannot write an empty set of user properties.
  if (pairs?.length) {
    for (const pair of pairs) pair[1] = headerValue.escape(pair[1]);
    properties.userProperties = Object.fromEntries(pairs);
  }
  if (atLeastOnce) (properties.userProperties ??= {})[ID_PROPERTY] = headerValue.escape(atLeastOnce.id);
  if (replyTo !== undefined) properties.responseTopic = topicToBroker(replyTo);
  if (correlation) properties.correlationData = Buffer.from(correlation);
  return properties;
}

function sizeOfProperties(properties: Properties | undefined, topic: string): number {
  if (!properties) return 0;
  const { userProperties = {}, responseTopic, correlationData } = properties;
  let bytes = 0;
  if (responseTopic !== undefined) bytes += 3 + Buffer.byteLength(responseTopic);
  if (correlationData) bytes += 3 + correlationData.length;
  for (const name in userProperties) {
    const nameBytes = Buffer.byteLength(name);
    const valueBytes = Buffer.byteLength(userProperties[name] as string);
    if (nameBytes > MAX_STRING_BYTES || valueBytes > MAX_STRING_BYTES) {
      const problem = `is over MQTT's limit of ${MAX_STRING_BYTES} bytes; move it into the payload`;
      throw new LongeronError('MESSAGE_TOO_LARGE', `the header ${name.slice(0, 60)} on ${topic} ${problem}`, {
        topic,
      });
    }
    bytes += 5 + nameBytes + valueBytes;
  }
  return bytes;
}

export function toFrame(packet: IPublishPacket, ack?: () => void): ReceivedFrame {
  const { userProperties, responseTopic, correlationData } = packet.properties ?? {};
  const id = userProperties?.[ID_PROPERTY];
  return {
    topic: topicFromBroker(packet.topic),
    payload: packet.payload as Buffer,
    headers: userProperties && headersOf(userProperties),
    replyTo: typeof responseTopic === 'string' ? topicFromBroker(responseTopic) : undefined,
    correlation: correlationData,
    retained: packet.retain,
    id: typeof id === 'string' ? headerValue.unescape(id) : undefined,
    ack,
  };
}

function headersOf(userProperties: Record<string, string | string[]>): Headers | undefined {
  let pairs: [string, string][] | undefined;
  for (const name in userProperties) {
    if (name === ID_PROPERTY) continue;
    const value = userProperties[name]!;
    // A plain client may repeat a name. Such values are joined, as in HTTP.
    (pairs ??= []).push([name, headerValue.unescape(Array.isArray(value) ? value.join(', ') : value)]);
  }
  return pairs && Object.fromEntries(pairs);
}

/** The identifiers of the subscriptions that a packet was sent for: none on MQTT 3.1.1, and seldom more than one. */
export function identifiersOf(packet: IPublishPacket): readonly number[] {
  const identifiers = packet.properties?.subscriptionIdentifier ?? [];
  return typeof identifiers === 'number' ? [identifiers] : identifiers;
}
