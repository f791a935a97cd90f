import type { FieldSchema, ValueRange } from '@longeron/core';

/** The first line of each file, by which a later run knows that it may replace it. */
export const MARK = '// Written by `longeron gen`. Change the ICD and run it again: edits here are lost.';

/** An ICD's text on one line, unable to end a comment of either kind. */
export function commentText(...parts: (string | undefined)[]): string {
  const sentences = parts.flatMap((part) => (part ? part.replace(/\.$/, '') : []));
  const text = sentences.map((sentence) => `${sentence}.`).join(' ');
  return text.replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ').replace(/\*(?=\/)|\/(?=\*)/g, '$& ');
}

function outside(level: string, range: ValueRange | undefined): string | undefined {
  if (!range) return undefined;
  const ends = [
    range.min !== undefined && `below ${range.min}`,
    range.max !== undefined && `above ${range.max}`,
  ];
  return `${level} ${ends.filter(Boolean).join(' or ')}`;
}

export function describeField({ description, unit, limits }: FieldSchema): (string | undefined)[] {
  return [
    description,
    unit && `In ${unit}`,
    outside('Warning', limits?.warning),
    outside('Alarm', limits?.alarm),
  ];
}
