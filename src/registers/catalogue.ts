import type { CapabilityDefinition, CapabilitySpace } from './capability';
import { acs } from './extended/acs';
import { aer } from './extended/aer';
import { alternateProtocol } from './extended/alternate-protocol';
import { ari } from './extended/ari';
import { ats } from './extended/ats';
import { dataLinkFeature } from './extended/data-link-feature';
import { device3 } from './extended/device-3';
import { doe } from './extended/doe';
import { dpc } from './extended/dpc';
import { dvsec } from './extended/dvsec';
import { dynamicPower } from './extended/dynamic-power';
import { eventCollector } from './extended/event-collector';
import { firmwareIntermediary } from './extended/firmware-intermediary';
import { flitErrorInjection } from './extended/flit-error-injection';
import { flitLogging } from './extended/flit-logging';
import { frsQueueing } from './extended/frs-queueing';
import { hierarchyId } from './extended/hierarchy-id';
import { ide } from './extended/ide';
import { l1Substates } from './extended/l1-substates';
import { laneMargining } from './extended/lane-margining';
import { lnRequester } from './extended/ln-requester';
import { ltr } from './extended/ltr';
import { mPcie } from './extended/m-pcie';
import { mriov } from './extended/mr-iov';
import { multicast } from './extended/multicast';
import { npem } from './extended/npem';
import { extendedNull } from './extended/null';
import { pasid } from './extended/pasid';
import { physicalLayer16 } from './extended/physical-layer-16';
import { physicalLayer32 } from './extended/physical-layer-32';
import { physicalLayer64 } from './extended/physical-layer-64';
import { powerBudgeting } from './extended/power-budgeting';
import { pri } from './extended/pri';
import { protocolMultiplexing } from './extended/protocol-multiplexing';
import { ptm } from './extended/ptm';
import { rcrbHeader } from './extended/rcrb-header';
import { readinessTime } from './extended/readiness-time';
import { registerBlockLocator } from './extended/register-block-locator';
import { resizableBar, vfResizableBar } from './extended/resizable-bar';
import { rootComplexInternalLink } from './extended/root-complex-internal-link';
import { rootComplexLink } from './extended/root-complex-link';
import { secondaryExpress } from './extended/secondary-express';
import { serialNumber } from './extended/serial-number';
import { sriov } from './extended/sr-iov';
import { tph } from './extended/tph';
import { extendedVendorSpecific } from './extended/vendor-specific';
import { multiFunctionVirtualChannel, virtualChannel, virtualChannelWithMfvc } from './extended/virtual-channel';
import { advancedFeatures } from './standard/advanced-features';
import { agp } from './standard/agp';
import { agpBridge } from './standard/agp-bridge';
import { bridgeSubsystem } from './standard/bridge-subsystem';
import { centralResourceControl } from './standard/central-resource-control';
import { debugPort } from './standard/debug-port';
import { enhancedAllocation } from './standard/enhanced-allocation';
import { express } from './standard/express';
import { flatteningPortalBridge } from './standard/flattening-portal-bridge';
import { hotSwap } from './standard/hot-swap';
import { hyperTransport } from './standard/hypertransport';
import { msi } from './standard/msi';
import { msiX } from './standard/msi-x';
import { nullCapability } from './standard/null';
import { pciX } from './standard/pci-x';
import { powerManagement } from './standard/power-management';
import { sata } from './standard/sata';
import { secureDevice } from './standard/secure-device';
import { shpc } from './standard/shpc';
import { slotId } from './standard/slot-id';
import { vendorSpecific } from './standard/vendor';
import { vitalProductData } from './standard/vital-product-data';
import { withoutLayout } from './named-only';

/** Every capability that pcilens knows, by space and id. Adding one is a file, and a line here. */
export const CAPABILITIES: readonly CapabilityDefinition[] = [
  nullCapability,
  powerManagement,
  agp,
  vitalProductData,
  slotId,
  msi,
  hotSwap,
  pciX,
  hyperTransport,
  vendorSpecific,
  debugPort,
  centralResourceControl,
  shpc,
  bridgeSubsystem,
  agpBridge,
  secureDevice,
  express,
  msiX,
  sata,
  advancedFeatures,
  enhancedAllocation,
  flatteningPortalBridge,
  extendedNull,
  aer,
  virtualChannel,
  serialNumber,
  powerBudgeting,
  rootComplexLink,
  rootComplexInternalLink,
  eventCollector,
  multiFunctionVirtualChannel,
  virtualChannelWithMfvc,
  rcrbHeader,
  extendedVendorSpecific,
  acs,
  ari,
  ats,
  sriov,
  mriov,
  multicast,
  pri,
  resizableBar,
  dynamicPower,
  tph,
  ltr,
  secondaryExpress,
  protocolMultiplexing,
  pasid,
  lnRequester,
  dpc,
  l1Substates,
  ptm,
  mPcie,
  frsQueueing,
  readinessTime,
  dvsec,
  vfResizableBar,
  dataLinkFeature,
  physicalLayer16,
  laneMargining,
  hierarchyId,
  npem,
  physicalLayer32,
  alternateProtocol,
  firmwareIntermediary,
  doe,
  device3,
  ide,
  physicalLayer64,
  flitLogging,
  flitErrorInjection,
  registerBlockLocator,
  ...withoutLayout,
];

const byKey = new Map(CAPABILITIES.map((definition) => [`${definition.space} ${definition.id}`, definition]));

export function definitionOf(space: CapabilitySpace, id: number | undefined): CapabilityDefinition | undefined {
  return byKey.get(`${space} ${id}`);
}
