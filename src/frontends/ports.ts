import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export interface PortInfo {
  path: string;
  /** A name that stays the same when the device is plugged in again. */
  stablePath: string | null;
  /** vendor:product, in hexadecimal. */
  usb: string | null;
  product: string | null;
  /** What it is, or is likely to be, and what to write under `source`. */
  board: string | null;
  hint: string | null;
}

interface Found {
  path: string;
  stablePath?: string;
  vendorId?: string;
  productId?: string;
  product?: string;
  /** Which port of a USB device with several. */
  index?: number;
}

const tiPort = (index = 0): string =>
  index === 0 ? 'type: ti, with this port as cli' : "the demo's data port, which chirpd does not use";
const kitProg = { board: 'Infineon KitProg3', hint: () => "a debug port: use the PSoC's own USB connector" };

/** Only the first has an id of its own. The others are bridges, which other products use too. */
const KNOWN: Record<string, { board: string; hint: (index?: number) => string } | undefined> = {
  '058b:027d': { board: 'Infineon PSoC 6 AI kit', hint: () => 'type: serial, device: psoc6' },
  '04b4:f154': kitProg,
  '04b4:f155': kitProg,
  '0451:bef3': { board: 'TI XDS110, as on mmWave BOOST boards', hint: tiPort },
  '10c4:ea70': { board: 'CP2105, as on TI ISK, ODS and AOP boards', hint: tiPort },
};

function describe({ path, stablePath, vendorId, productId, product, index }: Found): PortInfo {
  const usb = vendorId && productId ? `${vendorId}:${productId}`.toLowerCase() : null;
  const known = KNOWN[usb ?? ''];
  return {
    path,
    stablePath: stablePath ?? null,
    usb,
    product: product ?? null,
    board: known?.board ?? null,
    hint: known?.hint(index) ?? null,
  };
}

/** A device may be unplugged while it is being listed. */
function ifThere<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const attribute = (folder: string, name: string): string | undefined =>
  ifThere(() => readFileSync(join(folder, name), 'utf8').trim());

function usbIdentity(device: string): Partial<Found> {
  let index: number | undefined;
  for (let folder = device; folder !== dirname(folder); folder = dirname(folder)) {
    const number = attribute(folder, 'bInterfaceNumber');
    if (number !== undefined) index ??= parseInt(number, 16);
    const vendorId = attribute(folder, 'idVendor');
    if (vendorId)
      return {
        vendorId,
        productId: attribute(folder, 'idProduct'),
        product: attribute(folder, 'product'),
        index,
      };
  }
  return {};
}

/** Read from sysfs, since serialport's own list needs udevadm, which containers and small boards lack. */
export function linuxPorts(root = '/'): PortInfo[] {
  const [ttys, byId] = [join(root, 'sys/class/tty'), join(root, 'dev/serial/by-id')];
  const namesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);
  const stable = new Map(
    namesIn(byId).map((name) => [
      ifThere(() => basename(realpathSync(join(byId, name)))),
      `/dev/serial/by-id/${name}`,
    ]),
  );
  return namesIn(ttys)
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .flatMap((name) => {
      const device = ifThere(() => realpathSync(join(ttys, name, 'device')));
      // Type 0 is a slot that the kernel keeps for a UART that is not there.
      if (!device || attribute(join(ttys, name), 'type') === '0') return [];
      return [describe({ path: `/dev/${name}`, stablePath: stable.get(name), ...usbIdentity(device) })];
    });
}

export async function listPorts(): Promise<PortInfo[]> {
  if (process.platform === 'linux') return linuxPorts();
  const { SerialPort } = await import('serialport');
  return (await SerialPort.list()).map((port) => describe({ ...port, product: port.manufacturer }));
}
