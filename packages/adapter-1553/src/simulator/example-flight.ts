import { readFileSync } from 'node:fs';
import { encodeValues } from '../icd/values/encoder.js';
import type { Icd } from '../icd/icd.js';
import { parseIcd } from '../icd/load.js';
import type { Values } from '../icd/model.js';
import type { WordsAt } from './channel.js';
import { seededRandom, type Random } from './random.js';

const LAP_SECONDS = 60;
const GRAVITY_FT_S2 = 32.174;
const FT_S_PER_KT = 1.68781;
const FT_PER_DEGREE = 364_000;
const GROUND_FT = 1200;
const ORIGIN = { latitude: 38.5, longitude: -116.5 };
const TRACK_STEPS = 6000;

const degrees = (radians: number): number => (radians * 180) / Math.PI;

let parsed: Icd | undefined;

/** The ICD that ships with the package. */
export function exampleIcd(): Icd {
  return (parsed ??= parseIcd(readFileSync(new URL('../../example/aircraft.yaml', import.meta.url), 'utf8')));
}

/**
 * Laps of a racetrack in still air, a minute each: down through a steep turn to a low pass, and up through a
 * second one. Every value follows from the path, and each lap ends where it began.
 */
export function exampleFlight(seed: number): WordsAt {
  const random = seededRandom(seed, 'turbulence');
  const positionAt = groundTrack();
  return (message, seconds) => {
    const values =
      message.name === 'position' ? positionAt(seconds) : valuesAt(message.name, seconds, random);
    return encodeValues(message, values);
  };
}

/** The path in feet, seconds and radians. Heading and speed repeat each half lap, which closes the track. */
function pathAt(seconds: number) {
  const lapRate = (2 * Math.PI) / LAP_SECONDS;
  const angle = lapRate * (seconds % LAP_SECONDS);
  return {
    heading: Math.PI / 4 + angle - Math.sin(2 * angle) / 2,
    turnRate: lapRate * (1 - Math.cos(2 * angle)),
    speed: (104 + 6 * Math.cos(2 * angle)) * FT_S_PER_KT,
    acceleration: -12 * lapRate * Math.sin(2 * angle) * FT_S_PER_KT,
    height: 600 + 240 * Math.cos(angle),
    climb: -240 * lapRate * Math.sin(angle),
    climbAcceleration: -240 * lapRate ** 2 * Math.cos(angle),
  };
}

/** In a balanced turn, lift holds the weight and makes the turn. */
function forcesAt(seconds: number) {
  const { speed, acceleration, turnRate, climb, climbAcceleration } = pathAt(seconds);
  const sideways = (speed * turnRate) / GRAVITY_FT_S2;
  const upward = 1 + climbAcceleration / GRAVITY_FT_S2;
  const loadFactor = Math.hypot(sideways, upward);
  const drag = 0.13 + 0.03 * loadFactor ** 2;
  const thrust = drag + climb / speed + acceleration / GRAVITY_FT_S2;
  return { roll: Math.atan2(sideways, upward), loadFactor, torque: 15 + 210 * thrust };
}

function valuesAt(message: string, seconds: number, random: Random): Values {
  const { heading, speed, height, climb } = pathAt(seconds);
  const { roll, loadFactor, torque } = forcesAt(seconds);
  const altitude = GROUND_FT + height;
  switch (message) {
    case 'attitude': {
      const angleOfAttack = 4 * loadFactor * ((100 * FT_S_PER_KT) / speed) ** 2;
      return {
        heading: (Math.floor(degrees(heading) * 100) % 36_000) / 100,
        pitch: degrees(Math.atan2(climb, speed)) + angleOfAttack * Math.cos(roll),
        roll: degrees(roll),
        loadFactor: loadFactor + 0.03 * (random() - 0.5),
      };
    }
    case 'airData':
      return {
        airspeed: Math.hypot(speed, climb) / FT_S_PER_KT,
        altitude,
        verticalSpeed: Math.round(climb * 60),
        temperature: 15 - 0.00198 * altitude,
      };
    case 'radarAltimeter':
      return { failed: false, height: height + random() - 0.5 };
    case 'engine':
      return {
        torque,
        // The metal lags the throttle by two seconds.
        turbineTemperature: 480 + 3.3 * forcesAt(seconds - 2).torque,
        fuelFlow: 140 + 4 * torque,
        // It falls at the lap's mean flow. An endless flight is refuelled every two hours.
        fuel: 900 - (360 * (seconds % 7200)) / 3600,
      };
    case 'autopilot': {
      const descending = seconds % LAP_SECONDS < LAP_SECONDS / 2;
      const mode = Math.abs(climb) < 4 ? 'hold' : descending ? 'descend' : 'climb';
      const target = mode === 'hold' ? height > 600 : !descending;
      return { engaged: true, mode, targetAltitude: GROUND_FT + (target ? 840 : 360) };
    }
    default:
      return { callSign: 'LONGRN01', squawk: 1200 };
  }
}

/** Integrates one lap's velocity, once. */
function groundTrack(): (seconds: number) => Values {
  const stepSeconds = LAP_SECONDS / TRACK_STEPS;
  const track = [{ north: 0, east: 0 }];
  for (let step = 0; step < TRACK_STEPS; step++) {
    const { north, east } = track[step]!;
    const { heading, speed } = pathAt((step + 0.5) * stepSeconds);
    const distance = speed * stepSeconds;
    track.push({ north: north + distance * Math.cos(heading), east: east + distance * Math.sin(heading) });
  }
  const ftPerDegreeEast = FT_PER_DEGREE * Math.cos((ORIGIN.latitude * Math.PI) / 180);
  return (seconds) => {
    const { north, east } = track[Math.round((seconds % LAP_SECONDS) / stepSeconds)]!;
    return {
      latitude: ORIGIN.latitude + north / FT_PER_DEGREE,
      longitude: ORIGIN.longitude + east / ftPerDegreeEast,
      groundSpeed: pathAt(seconds).speed / FT_S_PER_KT,
    };
  };
}
