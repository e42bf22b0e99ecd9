import type { Rule } from '../../rule';
import { busRangeInvalid } from './bus-ranges';
import { barOutsideWindow, windowOutsideParent } from './nesting';
import { resourceOverlap } from './overlap';
import { placement } from './placement';
import { rebarNotMaximal } from './resizable-bars';
import { barUnassigned } from './unassigned';
import { ariForwardingOff, sriovNoRoom } from './virtual-functions';

export const resourceRules: readonly Rule[] = [
  barUnassigned,
  barOutsideWindow,
  windowOutsideParent,
  resourceOverlap,
  busRangeInvalid,
  sriovNoRoom,
  ariForwardingOff,
  rebarNotMaximal,
  placement,
];
