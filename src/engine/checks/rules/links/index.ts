import type { Rule } from '../../rule';
import { linkSpeedDegraded, linkWidthDegraded } from './degraded';
import { linkLimitedByPort } from './limited-by-port';
import { uplinkOversubscribed } from './oversubscribed';

export const linkRules: readonly Rule[] = [
  linkSpeedDegraded,
  linkWidthDegraded,
  linkLimitedByPort,
  uplinkOversubscribed,
];
