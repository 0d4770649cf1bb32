/** How far a device's sound lies from the sample clock. */
export interface DeviceLatency {
  /** Seconds from a sound reaching the device's input to the engine reading it. 0 with no input or no device here. */
  readonly inputLatency: number;
  /** Seconds from the engine computing a frame to the device playing it. 0 with no device, or on a stock server. */
  readonly outputLatency: number;
}

/** @internal */
export const NO_LATENCY: DeviceLatency = { inputLatency: 0, outputLatency: 0 };
