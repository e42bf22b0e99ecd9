/** The elements that libvirt adds to a domain that leaves them out. */
import { groupBy } from '../../pci/grouping';
import type { Element } from '../xml/parse';
import { diskBusOf, type Chipset } from './libvirt-devices';
import { childAt, childrenNamed, numberIn } from './libvirt-elements';

const DISKS_PER_CONTROLLER = { sata: 6, scsi: 7 };

export function implied(near: Element, name: string, attributes: Element['attributes']): Element {
  return { name, attributes, children: [], text: '', line: near.line };
}

/** A controller without an index takes the lowest that its type has free. */
function indexed(elements: Element[]): Element[] {
  const changed = new Map<Element, Element>();
  const controllers = elements.filter(({ name }) => name === 'controller');
  for (const [type, ofType] of groupBy(controllers, ({ attributes }) => attributes.type)) {
    const taken = new Set(ofType.map((element) => numberIn(element, 'index', 0xffff)));
    let next = type === 'pci' ? 1 : 0;
    for (const element of ofType) {
      const { index, model = '' } = element.attributes;
      if (index !== undefined) continue;
      while (taken.has(next)) next++;
      const isCompanion = model.startsWith('ich9-uhci');
      const own = model.endsWith('-root') ? 0 : isCompanion ? Math.max(next - 1, 0) : next++;
      changed.set(element, { ...element, attributes: { ...element.attributes, index: `${own}` } });
    }
  }
  return elements.map((element) => changed.get(element) ?? element);
}

/** "sda" is 0, and "sdaa" 26. */
function diskNumberOf(disk: Element): number {
  const letters = /^..([a-z]{1,3})/.exec(childAt(disk, 'target')?.attributes.dev ?? '')?.[1] ?? 'a';
  return Array.from(letters).reduce((sum, letter) => sum * 26 + parseInt(letter, 36) - 9, 0) - 1;
}

export function withImpliedDevices(domain: Element, chipset: Chipset): Element[] {
  const devices = childAt(domain, 'devices');
  const elements = indexed(devices?.children ?? []);
  const has = (name: string) => childAt(devices, name) !== undefined;
  const controllers = new Set(
    elements
      .filter(({ name }) => name === 'controller')
      .map((element) => `${element.attributes.type} ${numberIn(element, 'index', 0xffff)}`),
  );
  const need = (type: string, index: number, model?: string) => {
    if (controllers.has(`${type} ${index}`)) return;
    controllers.add(`${type} ${index}`);
    elements.push(implied(domain, 'controller', { type, index: `${index}`, model }));
  };
  const needUpTo = (type: string, lastIndex: number) => {
    for (let index = 0; index <= lastIndex; index++) need(type, index);
  };
  const controllerOf = (element: Element) => numberIn(childAt(element, 'address'), 'controller', 255);

  if (chipset !== 'virt') need('usb', 0, chipset === 'q35' ? 'qemu-xhci' : 'piix3-uhci');
  for (const disk of childrenNamed(devices, 'disk')) {
    const bus = diskBusOf(disk);
    if (bus === 'sata' || bus === 'scsi')
      needUpTo(bus, controllerOf(disk) ?? Math.floor(diskNumberOf(disk) / DISKS_PER_CONTROLLER[bus]));
  }
  for (const hostdev of childrenNamed(devices, 'hostdev'))
    if (hostdev.attributes.type === 'scsi') needUpTo('scsi', controllerOf(hostdev) ?? 0);
  for (const port of [...childrenNamed(devices, 'channel'), ...childrenNamed(devices, 'console')])
    if (childAt(port, 'target')?.attributes.type === 'virtio') need('virtio-serial', controllerOf(port) ?? 0);
  if (has('graphics') && !has('video')) elements.push(implied(domain, 'video', {}));
  if (chipset !== 'virt' && !has('memballoon')) elements.push(implied(domain, 'memballoon', { model: 'virtio' }));
  return elements;
}
