import type { Rule } from '../../rule';
import { acsRedirectsPeers } from './acs-redirects';
import { iommuGroupShared } from './shared-group';

export const isolationRules: readonly Rule[] = [acsRedirectsPeers, iommuGroupShared];
