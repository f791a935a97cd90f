/** A 1553 channel of a recording that is being written. */
export interface RecordedChannel {
  readonly id: number;
  readonly name: string;
}

type Attribute = readonly [key: string, value: string | number];

/** The TMATS text of a recording with one time channel and these 1553 channels. */
export function setupRecord(channels: readonly RecordedChannel[], timeChannel: number): string {
  const attributes: Attribute[] = [
    ['G\\PN', 'Longeron'],
    ['G\\106', '07'],
    ['G\\DSI\\N', 1],
    ['G\\DSI-1', 'Recorder'],
    ['G\\DST-1', 'OTH'],
    ['R-1\\ID', 'Recorder'],
    ['R-1\\RID', 'Longeron'],
    ['R-1\\N', channels.length + 1],
    ['R-1\\NSB', 0],
    ['R-1\\EV\\E', 'F'],
    ['R-1\\IDX\\E', 'F'],
    ...dataSource(1, { id: timeChannel, name: 'Time' }, 'TIMEIN'),
    ['R-1\\TTF-1', 1],
    ['R-1\\TFMT-1', 'I'],
    ['R-1\\TSRC-1', 'I'],
    ...channels.flatMap((channel, index) => busAttributes(index + 1, channel)),
  ];
  // TMATS has no escapes, so a semicolon or a line break in a name would end its attribute.
  return attributes
    .map(([key, value]) => `${key}:${String(value).replace(/[;\p{Cc}]/gu, '_')};\r\n`)
    .join('');
}

function dataSource(index: number, { id, name }: RecordedChannel, type: string): Attribute[] {
  return [
    [`R-1\\DSI-${index}`, name],
    [`R-1\\TK1-${index}`, id],
    [`R-1\\CHE-${index}`, 'T'],
    [`R-1\\CDT-${index}`, type],
  ];
}

function busAttributes(bus: number, channel: RecordedChannel): Attribute[] {
  const source = bus + 1;
  return [
    ...dataSource(source, channel, '1553IN'),
    [`R-1\\CDLN-${source}`, channel.name],
    [`R-1\\BTF-${source}`, 1],
    [`B-${bus}\\DLN`, channel.name],
    [`B-${bus}\\NBS\\N`, 1],
    [`B-${bus}\\BID-1`, '00000000'],
    [`B-${bus}\\BNA-1`, channel.name],
    [`B-${bus}\\BT-1`, 1553],
  ];
}
