import type { MessageDefinition } from '../icd/model.js';
import { commandWord } from '../protocol/command-word.js';

/** The command word that sends an ICD message to its terminal, or asks for it. */
export function commandFor({ rt, direction, subaddress, modeCode, wordCount }: MessageDefinition): number {
  return commandWord(rt, direction, subaddress, modeCode ?? wordCount);
}

/** All of a message's command words: two if the ICD has it go straight to another terminal. */
export function commandsFor(message: MessageDefinition): number[] {
  const { receiver, wordCount } = message;
  const receiving = receiver ? [commandWord(receiver.rt, 'receive', receiver.subaddress, wordCount)] : [];
  return [...receiving, commandFor(message)];
}
