import { modeCodeName } from '@longeron/adapter-1553/internal';
import type { SourceFlags } from '../commands/source-flags.js';
import { harmless, notice, warn } from '../shell/notices.js';
import { createFile, refuseToOverwrite } from '../shell/output-file.js';
import { openOutput } from '../shell/output.js';
import { stopSignal } from '../shell/stop-signal.js';
import { counted, forEachTransaction, openFromFlags } from '../source/read-source.js';
import { MAX_MESSAGES, rateOf, Survey, type Observed } from './survey.js';

export interface DraftFlags extends SourceFlags {
  readonly out?: string;
  readonly force?: boolean;
  readonly count?: number;
}

const PREAMBLE = [
  '# Drafted from bus traffic. Name the messages and fields, and give the fields their types, scales and units.',
  '# Rates are the means that were seen, and the comments give the values that each word had.',
  'version: 1',
  'messages:',
];

const hex = (word: number): string => `0x${word.toString(16).padStart(4, '0')}`;

function describe({ count, channel, modeCode, receiver }: Observed, channelName: string | undefined): string {
  const parts = [
    modeCode !== undefined && `mode code ${modeCodeName(modeCode) ?? modeCode}`,
    receiver && `RT-to-RT, to RT ${receiver.rt} subaddress ${receiver.subaddress}`,
    `seen ${counted(count, 'time')} on ${channelName ?? `channel ${channel}`}`,
  ];
  return parts.filter(Boolean).join('; ');
}

function linesOf(observed: Observed, channelName: string | undefined): string[] {
  const { channel, rt, direction, subaddress, modeCode, ranges } = observed;
  const address = modeCode === undefined ? `sa${subaddress}` : `mode${modeCode}`;
  const rate = rateOf(observed);
  return [
    `  ch${channel}_rt${rt}_${direction === 'transmit' ? 'tx' : 'rx'}_${address}:`,
    // A JSON string is a YAML string, whatever the setup record calls the channel.
    `    description: ${harmless(JSON.stringify(describe(observed, channelName)))}`,
    `    rt: ${rt}`,
    `    direction: ${direction}`,
    modeCode === undefined ? `    subaddress: ${subaddress}` : `    modeCode: ${modeCode}`,
    `    channels: [${channel}]`,
    ...(rate === undefined ? [] : [`    rate: ${rate}`]),
    '    fields:',
    ...ranges.map(({ min, max }, at) => {
      const seen = min === max ? `always ${hex(min)}` : `${hex(min)} to ${hex(max)}`;
      return `      word${at + 1}: { word: ${at + 1} } # ${seen}`;
    }),
  ];
}

export async function icdDraft(spec: string, flags: DraftFlags): Promise<void> {
  const { out, force } = flags;
  if (out !== undefined) refuseToOverwrite([out], force);
  const output = openOutput();
  const source = await openFromFlags(spec, flags, stopSignal(output.closed));
  const survey = new Survey();
  await forEachTransaction(source, flags.count, (transaction) => survey.add(transaction));

  const messages = survey.messages();
  if (messages.length === 0)
    throw new Error(`${source.name} had no sound transaction with data, so there is nothing to draft`);
  if (survey.overflowed) warn(`the draft has only the first ${MAX_MESSAGES} addresses that came`);
  const lines = messages.flatMap((observed) => linesOf(observed, source.channels.get(observed.channel)?.[0]));
  const text = `${[...PREAMBLE, ...lines].join('\n')}\n`;
  if (out === undefined) {
    await output.write(text);
    return output.flush();
  }
  const file = await createFile(out, force);
  await file.writeFile(text).finally(() => file.close());
  notice(`wrote ${counted(messages.length, 'message')} to ${out}`);
}
