/** Reads a policy from the words of a console line. */
import { AUTO, FEATURE_NAMES, FEATURES, PRESETS, type Feature, type Policy } from '../../firmware/policy/policy';
import { InputError } from '../../pci/problems';
import { readsAsVirtual } from '../../registers/identity';
import { functionNamed, quoted } from '../console/arguments';
import type { ConsoleSettings } from '../console/command';
import type { OpenMachine } from '../open-machine';

function featureNamed(name: string): Feature {
  if (Object.hasOwn(FEATURES, name)) return name as Feature;
  throw new InputError(`${quoted(name)} is not a feature. Choose from ${FEATURE_NAMES.join(', ')}.`);
}

export function policyIn(open: OpenMachine, words: string[], settings: ConsoleSettings = {}): Policy {
  const policy: Policy = {
    unmanaged: new Set(),
    platform: { all: {}, devices: new Map() },
    override: { all: {}, devices: new Map() },
  };
  let source = policy.platform;
  for (const word of words) {
    const [, address, name, value] = /^(?:([^/=]*)\/)?([^=]*)=(.*)$/.exec(word) ?? [];
    if (word === '--override') source = policy.override;
    else if (Object.hasOwn(PRESETS, word)) source.all = { ...PRESETS[word], ...source.all };
    else if (name === undefined || value === undefined)
      throw new InputError(
        `${quoted(word)} is neither a preset (${Object.keys(PRESETS).join(', ')}) nor FEATURE=VALUE. Type help policy.`,
      );
    else if (name === '--skip' && address === undefined)
      for (const each of value.split(',')) policy.unmanaged.add(featureNamed(each));
    else {
      const feature = featureNamed(name);
      const values = [AUTO, ...FEATURES[feature].values];
      if (!values.includes(value))
        throw new InputError(`${quoted(value)} is not a value of ${feature}. Choose from ${values.join(', ')}.`);
      const node = address === undefined ? undefined : functionNamed({ open, settings }, address);
      if (node && readsAsVirtual(node.fn))
        throw new InputError(`${address} is a virtual function. Name its physical function, which it follows.`);
      if (node) source.devices.set(node.id, { ...source.devices.get(node.id), [feature]: value });
      else source.all[feature] = value;
    }
  }
  return policy;
}
