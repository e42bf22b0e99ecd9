/** Reads a feature's value back from a device. */
import { l1SubstatesCapabilities, l1SubstatesControl1 } from '../../registers/extended/l1-substates';
import { ptmControl } from '../../registers/extended/ptm';
import { expressCapabilities } from '../../registers/standard/express';
import { deviceControl } from '../../registers/standard/express/device';
import { deviceCapabilities2, deviceControl2 } from '../../registers/standard/express/device-2';
import { linkControl } from '../../registers/standard/express/link';
import { isEndpoint, isIntegrated, isPort, read, Undecided, type Device } from './device';
import { SUBSTATES } from './links';
import { hasPtm } from './paths';
import { FEATURES, NOT_APPLICABLE, TIMEOUT_CODES, UNKNOWN, type Feature } from './policy';

const isLinked = (device: Device) => !isIntegrated(device) && !(isPort(device) && device.children.length === 0);

/** The index among the feature's values; false where the device does not have the feature. */
const READERS: Record<Feature, (device: Device) => number | false> = {
  mps: (device) => read(device, deviceControl.maxPayload),
  mrrs: (device) => read(device, deviceControl.maxReadRequest),
  tags: (device) => (read(device, deviceControl2.tag10Requester) ? 2 : read(device, deviceControl.extendedTag)),
  'relaxed-ordering': (device) => read(device, deviceControl.relaxedOrdering),
  'no-snoop': (device) => read(device, deviceControl.noSnoop),
  timeout: (device) =>
    read(device, deviceControl2.timeoutDisable)
      ? FEATURES.timeout.values.indexOf('disabled')
      : Object.values(TIMEOUT_CODES).indexOf(read(device, deviceControl2.timeout)),
  atomics: (device) =>
    isEndpoint(device)
      ? read(device, expressCapabilities.version) > 1 && read(device, deviceControl2.atomicRequester)
      : read(device, deviceCapabilities2.atomicRouting) > 0 && 2 * read(device, deviceControl2.atomicBlocking),
  ltr: (device) => read(device, deviceCapabilities2.ltr) > 0 && read(device, deviceControl2.ltr),
  ptm: (device) => hasPtm(device) && read(device, ptmControl.enable) && 1 + read(device, ptmControl.root),
  clock: (device) => isLinked(device) && read(device, linkControl.commonClock),
  'extended-synch': (device) => !isIntegrated(device) && read(device, linkControl.extendedSynch),
  'clock-pm': (device) => isLinked(device) && !isPort(device) && read(device, linkControl.clockPower),
  aspm: (device) => isLinked(device) && read(device, linkControl.aspm),
  l1ss: (device) =>
    isLinked(device) &&
    SUBSTATES.some((name) => read(device, l1SubstatesCapabilities[name])) &&
    SUBSTATES.reduce((bits, name, bit) => bits | (read(device, l1SubstatesControl1[name]) << bit), 0),
};

export function stateOf(device: Device, feature: Feature): string {
  try {
    const index = READERS[feature](device);
    return index === false ? NOT_APPLICABLE : (FEATURES[feature].values[index] ?? 'reserved');
  } catch (error) {
    if (error instanceof Undecided) return UNKNOWN;
    throw error;
  }
}
