import type { Capabilities } from '@longeron/core/transport';
import type { Links } from './link/links.js';
import { MAX_PACKET_BYTES } from './link/protocol.js';

export function capabilitiesOf({
  endpoint: { settings, version },
  main: { announced },
}: Links): Capabilities {
  const upgrade = settings.version
    ? 'MQTT 3.1.1 lacks it; remove version=3.1.1 from the URL to use MQTT 5'
    : 'the broker speaks only MQTT 3.1.1; turn on MQTT 5 in it (Mosquitto has it from 1.6)';
  return {
    headers: version === '5' || upgrade,
    requests: version === '5' || upgrade,
    atLeastOnce: announced.maximumQoS !== 0 || 'allow QoS 1 in the broker (max_qos in Mosquitto)',
    retain:
      announced.retainAvailable !== false ||
      'turn on retained messages in the broker (retain_available in Mosquitto)',
    groups: announced.sharedSubscriptionAvailable !== false || 'turn on shared subscriptions in the broker',
    maxMessageBytes: Math.min(
      announced.maximumPacketSize ?? Infinity,
      settings.maxMessageBytes ?? MAX_PACKET_BYTES,
    ),
  };
}
