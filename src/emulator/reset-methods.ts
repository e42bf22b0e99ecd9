/** The ways in which software can reset a function. */
import type { FunctionNode } from '../pci/tree';
import { WritableBlock } from '../registers/block';
import { capabilityBlock } from '../registers/function-capabilities';
import { bridgeControl } from '../registers/headers/type1';
import { isBridge } from '../registers/identity';
import { advancedCapabilities, advancedFeatures } from '../registers/standard/advanced-features';
import { express } from '../registers/standard/express';
import { deviceCapabilities } from '../registers/standard/express/device';
import { powerControl, powerManagement } from '../registers/standard/power-management';
import type { Emulator } from './emulator';
import { followHolds, resetFunction } from './function-reset';
import { is21555 } from './intel-21555';

export type ResetMethod =
  'chip reset' | 'function-level reset' | 'Advanced Features reset' | 'D3hot and back' | 'secondary bus reset';

/** Those that the input shows it to have, from the narrowest to the widest. */
export function resetMethodsOf({ fn, parent }: FunctionNode): ResetMethod[] {
  const offered: [ResetMethod, boolean | undefined][] = [
    ['chip reset', is21555(fn)],
    ['function-level reset', !isBridge(fn) && capabilityBlock(fn, express)?.isSet(deviceCapabilities.functionReset)],
    ['Advanced Features reset', capabilityBlock(fn, advancedFeatures)?.isSet(advancedCapabilities.functionReset)],
    ['D3hot and back', capabilityBlock(fn, powerManagement)?.isSet(powerControl.noSoftReset) === false],
    ['secondary bus reset', parent !== undefined],
  ];
  return offered.filter(([, isOffered]) => isOffered).map(([method]) => method);
}

/** `node` is from `emulator.tree`, and `method` one of its `resetMethodsOf`. */
export function applyReset(emulator: Emulator, { fn, parent, root }: FunctionNode, method: ResetMethod): void {
  if (method !== 'secondary bus reset') {
    const siblings = parent?.fn.children ?? root.bus.functions;
    return resetFunction({ emulator, fn, siblings }, method === 'Advanced Features reset' ? 'advanced' : 'function');
  }
  const bridge = emulator.own(parent!.fn);
  for (const level of [1, 0]) {
    new WritableBlock(bridge.config).set(bridgeControl.secondaryReset, level);
    followHolds(emulator, bridge);
  }
}
