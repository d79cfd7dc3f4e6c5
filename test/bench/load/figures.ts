export const quantile = (samples, share) =>
  Float64Array.from(samples).sort()[Math.min(samples.length - 1, Math.floor(share * samples.length))];

export const spread = (samples) =>
  `p50 ${quantile(samples, 0.5).toFixed(1)} ms, p99 ${quantile(samples, 0.99).toFixed(1)} ms`;

export const whole = (value) => Math.round(value).toLocaleString("en-US");

/** The states of each side of the plant that the runs edit. */
export const PLANT_SIZE = 500;
