/** The path features of one end of a route, in words. */
import { shortAddress } from '../../pci/address';
import type { FunctionNode } from '../../pci/tree';
import {
  FEATURE_NAMES,
  featuresAlong,
  type FeatureState,
  type Obstacle,
  type PathFeature,
} from '../checks/rules/path-features/features';
import { referenceTo, type Reference } from '../naming';
import type { OpenMachine } from '../open-machine';
import { physicalOf, wayUp } from './distance';

interface Verdict {
  outcome: 'holds' | 'broken' | 'unsupported' | 'unknown';
  text: string;
}

export interface EndFeatures {
  end: Reference;
  features: (Verdict & { name: string })[];
}

const blame = ({ hop, reason }: Obstacle) => `${shortAddress(hop.address)} ${reason}`;

function verdictOf(feature: FeatureState): Verdict {
  switch (feature.state) {
    case 'holds':
      return { outcome: 'holds', text: 'On, and every hop allows it' };
    case 'broken':
      return { outcome: 'broken', text: `Broken: ${blame(feature)}` };
    case 'unused':
      return {
        outcome: 'unsupported',
        text: `Off in the device${feature.obstacle ? `, and ${blame(feature.obstacle)}` : ''}`,
      };
    case 'unsupported':
      return { outcome: 'unsupported', text: 'The device lacks it' };
    case 'unknown':
      return { outcome: 'unknown', text: 'Unknown' };
  }
}

export function featuresOf(open: OpenMachine, end: FunctionNode): EndFeatures {
  // A virtual function follows its physical function's settings.
  const states = featuresAlong(wayUp(physicalOf(open, end)));
  return {
    end: referenceTo(open, end),
    features: Object.entries(FEATURE_NAMES).map(([key, name]) => ({ name, ...verdictOf(states[key as PathFeature]) })),
  };
}
