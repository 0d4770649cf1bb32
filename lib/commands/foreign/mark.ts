import { isBundle, type OscPacket } from '../../osc/types.js';

const foreign = new WeakSet<object>();

/** Marks a packet that another program made, so that it is read by scsynth's rules though it is no longer bytes. */
export function asForeign<Packet>(packet: Packet): Packet {
  if (Array.isArray(packet)) foreign.add(packet);
  else if (isBundle(packet as OscPacket)) {
    const { packets } = packet as { packets: unknown };
    if (Array.isArray(packets)) packets.forEach(asForeign);
  }
  return packet;
}

export function isForeign(message: readonly unknown[]): boolean {
  return foreign.has(message);
}
