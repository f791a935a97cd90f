import { viewOf } from '../chapter10/packet.js';
import type { ReceivedDatagram } from '../chapter10/udp-transfer.js';
import { IpFragments } from './ip-fragments.js';
import type { Frame } from './pcap.js';

const UDP = 17;
const UDP_HEADER_BYTES = 8;
const IPV6_FRAGMENT = 44;
const IP_ETHER_TYPES = [0x0800, 0x86dd];
const VLAN_ETHER_TYPES = [0x8100, 0x88a8, 0x9100];

/** By pcap's link type: how long the link's header is, and where in it the EtherType sits. */
const LINKS: Readonly<Record<number, { headerBytes: number; etherTypeAt?: number }>> = {
  0: { headerBytes: 4 }, // BSD loopback
  1: { headerBytes: 14, etherTypeAt: 12 }, // Ethernet
  101: { headerBytes: 0 }, // raw IP
  108: { headerBytes: 4 }, // OpenBSD loopback
  113: { headerBytes: 16, etherTypeAt: 14 }, // Linux cooked
  228: { headerBytes: 0 }, // IPv4
  229: { headerBytes: 0 }, // IPv6
  276: { headerBytes: 20, etherTypeAt: 0 }, // Linux cooked, version 2
};

/** An IP packet that carries UDP. */
interface IpPacket {
  readonly from: string;
  readonly to: string;
  readonly payload: Uint8Array;
  /** The capture kept less than the packet's length. */
  readonly clipped: boolean;
  readonly fragment: { id: number; offset: number; isLast: boolean } | undefined;
}

function readIpv4(bytes: Uint8Array, view: DataView): IpPacket | undefined {
  if (bytes.length < 20 || bytes[9] !== UDP) return undefined;
  const length = view.getUint16(2);
  const [offset, isLast] = [(view.getUint16(6) & 0x1fff) * 8, (bytes[6]! & 0x20) === 0];
  return {
    from: `${bytes[12]}.${bytes[13]}.${bytes[14]}.${bytes[15]}`,
    to: String(view.getUint32(16)),
    payload: bytes.subarray((bytes[0]! & 15) * 4, length),
    clipped: bytes.length < length,
    fragment: offset > 0 || !isLast ? { id: view.getUint16(4), offset, isLast } : undefined,
  };
}

function readIpv6(bytes: Uint8Array, view: DataView): IpPacket | undefined {
  const fragmented = bytes[6] === IPV6_FRAGMENT;
  if (bytes.length < 48 || bytes[fragmented ? 40 : 6] !== UDP) return undefined;
  const addressAt = (start: number): string =>
    Array.from({ length: 8 }, (_, group) => view.getUint16(start + 2 * group).toString(16)).join(':');
  const length = 40 + view.getUint16(4);
  const place = view.getUint16(42);
  return {
    from: addressAt(8),
    to: addressAt(24),
    payload: bytes.subarray(fragmented ? 48 : 40, length),
    clipped: bytes.length < length,
    fragment: fragmented
      ? { id: view.getUint32(44), offset: place & ~7, isLast: (place & 1) === 0 }
      : undefined,
  };
}

/** Takes the UDP datagrams out of captured frames. */
export class UdpFrames {
  readonly #fragments = new IpFragments();
  /** UDP frames of which the capture kept only the start. */
  clipped = 0;
  /** A link type that was met and is not understood. */
  unknownLinkType: number | undefined;

  datagramOf(frame: Frame, timeMs: number): ReceivedDatagram | undefined {
    const packet = this.#ipPacketOf(frame);
    if (packet?.clipped) this.clipped++;
    if (!packet || packet.clipped) return undefined;
    const { from, to, payload, fragment } = packet;
    const udp = fragment
      ? this.#fragments.add({ ...fragment, key: `${from} ${to} ${fragment.id}`, bytes: payload })
      : payload;
    if (!udp || udp.length < UDP_HEADER_BYTES) return undefined;
    const view = viewOf(udp);
    const bytes = new Uint8Array(udp.subarray(UDP_HEADER_BYTES, view.getUint16(4)));
    return { host: from, route: `${view.getUint16(0)} ${to} ${view.getUint16(2)}`, bytes, timeMs };
  }

  #ipPacketOf({ linkType, bytes }: Frame): IpPacket | undefined {
    const link = LINKS[linkType];
    if (!link) this.unknownLinkType = linkType;
    if (!link || bytes.length <= link.headerBytes) return undefined;
    let start = link.headerBytes;
    if (link.etherTypeAt !== undefined) {
      const view = viewOf(bytes);
      let etherType = view.getUint16(link.etherTypeAt);
      for (; VLAN_ETHER_TYPES.includes(etherType) && start + 4 < bytes.length; start += 4) {
        etherType = view.getUint16(start + 2);
      }
      if (!IP_ETHER_TYPES.includes(etherType)) return undefined;
    }
    const ip = bytes.subarray(start);
    const version = ip[0]! >> 4;
    if (version === 4) return readIpv4(ip, viewOf(ip));
    return version === 6 ? readIpv6(ip, viewOf(ip)) : undefined;
  }
}
