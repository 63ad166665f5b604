import { z } from 'zod';
import { BOARD_NAMES, findBoard } from '../../formats/ti/boards.js';
import type { TiSettings } from '../../model/ti.js';
import { count, filePath, port, positive } from './values.js';

const address = z.union([z.ipv4(), z.literal('localhost')], 'expected an IPv4 address such as 192.168.33.30');
const dotted = (name: string): string => (name === 'localhost' ? '127.0.0.1' : name);
const GAP_ADVICE = 'expected 5e-6 to 500e-6 seconds';

export const tiSchema = z
  .strictObject({
    type: z.literal('ti'),
    cfg: filePath,
    board: z.string().refine(findBoard, `expected one of ${BOARD_NAMES}`),
    cli: filePath.optional(),
    baudRate: count(1e9).min(50).default(115200),
    cardAddress: address.default('192.168.33.180'),
    hostAddress: address.optional(),
    commandPort: port.min(1).default(4096),
    hostCommandPort: port.optional(),
    dataPort: port.min(1).default(4098),
    packetGap: z.number().min(5e-6, GAP_ADVICE).max(500e-6, GAP_ADVICE).default(25e-6),
    timeout: positive.max(86400).optional(),
  })
  .refine(({ commandPort, dataPort }) => commandPort !== dataPort, {
    path: ['dataPort'],
    message: 'expected another port than commandPort',
  })
  .transform((source): TiSettings => {
    const cardAddress = dotted(source.cardAddress);
    const hostAddress = dotted(
      source.hostAddress ?? (cardAddress.startsWith('127.') ? '127.0.0.1' : '192.168.33.30'),
    );
    // A real card wants the same port at both ends, which an emulator on the same address cannot have.
    const hostCommandPort = source.hostCommandPort ?? (hostAddress === cardAddress ? 0 : source.commandPort);
    return { ...source, cardAddress, hostAddress, hostCommandPort };
  });
