/** What `pcilens check` prints. Keys are only ever added. */
import { formatAddress } from '../../pci/address';
import type { OpenMachine } from '../open-machine';
import { check } from './check';
import { evidenceText, list } from './queries';
import { verify } from './verify';

/** Each proof checks the whole machine again, so a large machine gets fewer: this many functions' worth. */
const PROOF_BUDGET = 8000;
const OVER_BUDGET = {
  isVerified: false,
  reason: 'One run tries only so many fixes on a machine of this size. Use Try it in the page.',
};

/** A caller that shows no fixes for notes saves time by not having them tried. */
export async function findingsReport(open: OpenMachine, triesNotes = true) {
  let proofsLeft = Math.max(1, Math.floor(PROOF_BUDGET / (open.tree.nodes.length + 40)));
  const findings = [];
  for (const finding of check(open).findings) {
    const { rule, severity, nodes, message, cost, evidence } = finding;
    const fixes = [];
    for (const fix of (await finding.fixes?.()) ?? []) {
      const isTried = fix.commands !== undefined && (triesNotes || severity !== 'note') && proofsLeft-- > 0;
      const { isVerified, reason } = isTried || !fix.commands ? await verify(open, finding, fix) : OVER_BUDGET;
      const { summary, copy, risk, commands } = fix;
      fixes.push({ summary, copy, risk, commands, tried: isTried, verified: isVerified, reason });
    }
    findings.push({
      rule: rule.id,
      severity,
      functions: [...new Set(nodes)].map(({ address }) => formatAddress(address)),
      message,
      cost,
      evidence: evidence.map((each) => ({ function: formatAddress(each.node.address), text: evidenceText(each) })),
      fixes,
    });
  }
  return { findings, unanswered: list(open).unanswered.map(({ rule, count }) => ({ rule, functions: count })) };
}

export type FindingsReport = Awaited<ReturnType<typeof findingsReport>>;
