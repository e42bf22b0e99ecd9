import { counted } from '../../pci/numbers';
import { findingsReport, type FindingsReport } from '../checks/report';
import { SEVERITIES } from '../checks/rule';
import type { OpenMachine } from '../open-machine';
import { warningsOf } from '../damage';
import { plainText } from './plain-text';

const MOST_LISTED = 20;

/** Trackers make links of addresses, @names and #numbers even when they are escaped, but never inside code. */
const MAKES_LINK = /@|#\d|:\/\/|www\.|`/i;

export function markdownText(text: string): string {
  return plainText(text)
    .split(' ')
    .map((word) => (MAKES_LINK.test(word) ? code(word) : word.replace(/[\\*_[\]<>&|~#$]/g, '\\$&')))
    .join(' ');
}

const fenceFor = (text: string, least: number) =>
  '`'.repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));

function code(text: string): string {
  const [fence, gap] = [fenceFor(text, 1), text.includes('`') ? ' ' : ''];
  return fence + gap + plainText(text) + gap + fence;
}

function bullets(items: string[]): string {
  const rest = items.length > MOST_LISTED ? [`and ${items.length - MOST_LISTED} more`] : [];
  return [...items.slice(0, MOST_LISTED), ...rest].map((item) => `- ${item}`).join('\n');
}

function* paragraphsOf({ rule, severity, message, cost, evidence, fixes }: FindingsReport['findings'][number]) {
  yield `## ${severity}: ${code(rule)}`;
  yield `**Found:** ${markdownText(message)}`;
  yield `**Effect:** ${markdownText(cost)}`;
  yield bullets(evidence.map((each) => `${code(each.function)} ${markdownText(each.text)}`));
  for (const { summary, copy, risk, verified } of fixes) {
    yield `**Fix${verified ? ' (verified on an emulated copy)' : ''}:** ${markdownText(summary)}. Risk: ${markdownText(risk)}`;
    if (copy) yield [fenceFor(copy, 3), ...copy.split('\n').map(plainText), fenceFor(copy, 3)].join('\n');
  }
}

export async function writeMarkdown(open: OpenMachine): Promise<string> {
  const { findings, unanswered } = await findingsReport(open);
  const counts = SEVERITIES.map((each) => counted(findings.filter(({ severity }) => severity === each).length, each));
  const section = (heading: string, items: string[]) => (items.length > 0 ? [`## ${heading}`, bullets(items)] : []);
  const paragraphs = [
    `# PCI findings: ${markdownText(open.title)}`,
    `pcilens checked ${counted(open.tree.nodes.length, 'function')}: ${counts.join(', ')}.`,
    ...section(
      'Changes made to the input before checking',
      open.history.map(({ command }) => code(command)),
    ),
    ...findings.flatMap((finding) => [...paragraphsOf(finding)]),
    ...section(
      'Checks that the input could not answer',
      unanswered.map(({ rule, functions }) => `${code(rule)}: ${counted(functions, 'function')}`),
    ),
    ...section(
      'Warnings about the input',
      warningsOf(open).map(({ message }) => code(message)),
    ),
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}
