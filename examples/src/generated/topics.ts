// Written by `longeron gen`. Change the ICD and run it again: edits here are lost.
import { protobuf, topic } from "@longeron/core";

/** A field past the words that were sent is absent. */
export interface AttitudeValues {
  /** True heading. In deg. */
  readonly heading?: number;
  /** Nose up is positive. In deg. */
  readonly pitch?: number;
  /** Right wing down is positive. In deg. Warning below -40 or above 40. Alarm below -60 or above 60. */
  readonly roll?: number;
  /** In g. Warning below 0 or above 2.5. Alarm below -1 or above 4. */
  readonly loadFactor?: number;
}

export interface AttitudeMessage {
  readonly message: "attitude";
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly values: AttitudeValues;
  readonly violations?: readonly {
    readonly field: string;
    readonly level: "warning" | "alarm" | "invalid";
  }[];
}

/** Attitude, from the inertial unit. Expected at 50 Hz. */
export const attitude = topic(
  "1553/decoded/{channel}/attitude",
  protobuf<AttitudeMessage>({
    encoding: "protobuf",
    type: "Decoded",
    description: "Attitude, from the inertial unit",
    rateHz: 50,
    messages: {
      "Decoded": [
        {"name":"message","number":1,"type":"string"},
        {"name":"time","number":2,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":3,"type":"uint32"},
        {"name":"bus","number":4,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"values","number":5,"type":"Values","rule":"required"},
        {"name":"violations","number":6,"type":"Violation","rule":"repeated","omitEmpty":true},
      ],
      "Values": [
        {"name":"heading","number":289123,"type":"double","rule":"optional","unit":"deg","description":"True heading"},
        {"name":"pitch","number":1304750,"type":"double","rule":"optional","unit":"deg","description":"Nose up is positive"},
        {"name":"roll","number":2394386,"type":"double","rule":"optional","unit":"deg","description":"Right wing down is positive","limits":{"warning":{"min":-40,"max":40},"alarm":{"min":-60,"max":60}}},
        {"name":"loadFactor","number":3438909,"type":"double","rule":"optional","unit":"g","limits":{"warning":{"min":0,"max":2.5},"alarm":{"min":-1,"max":4}}},
      ],
      "Violation": [
        {"name":"field","number":1,"type":"string"},
        {"name":"level","number":2,"type":"uint32","labels":{"1":"warning","2":"alarm","3":"invalid"}},
      ],
    },
  }),
);

/** A field past the words that were sent is absent. */
export interface PositionValues {
  /** In deg. */
  readonly latitude?: number;
  /** In deg. */
  readonly longitude?: number;
  /** In kt. */
  readonly groundSpeed?: number;
}

export interface PositionMessage {
  readonly message: "position";
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly values: PositionValues;
  readonly violations?: readonly {
    readonly field: string;
    readonly level: "warning" | "alarm" | "invalid";
  }[];
}

/** Position, which the inertial unit broadcasts to every terminal. Expected at 5 Hz. */
export const position = topic(
  "1553/decoded/{channel}/position",
  protobuf<PositionMessage>({
    encoding: "protobuf",
    type: "Decoded",
    description: "Position, which the inertial unit broadcasts to every terminal",
    rateHz: 5,
    messages: {
      "Decoded": [
        {"name":"message","number":1,"type":"string"},
        {"name":"time","number":2,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":3,"type":"uint32"},
        {"name":"bus","number":4,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"values","number":5,"type":"Values","rule":"required"},
        {"name":"violations","number":6,"type":"Violation","rule":"repeated","omitEmpty":true},
      ],
      "Values": [
        {"name":"latitude","number":290613,"type":"double","rule":"optional","unit":"deg"},
        {"name":"longitude","number":2369037,"type":"double","rule":"optional","unit":"deg"},
        {"name":"groundSpeed","number":4445101,"type":"double","rule":"optional","unit":"kt"},
      ],
      "Violation": [
        {"name":"field","number":1,"type":"string"},
        {"name":"level","number":2,"type":"uint32","labels":{"1":"warning","2":"alarm","3":"invalid"}},
      ],
    },
  }),
);

/** A field past the words that were sent is absent. */
export interface AirDataValues {
  /** True airspeed. In kt. Warning below 90 or above 240. Alarm below 75 or above 270. */
  readonly airspeed?: number;
  /** Above sea level. In ft. */
  readonly altitude?: number;
  /** In ft/min. */
  readonly verticalSpeed?: number;
  /** Outside air. In °C. */
  readonly temperature?: number;
}

export interface AirDataMessage {
  readonly message: "airData";
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly values: AirDataValues;
  readonly violations?: readonly {
    readonly field: string;
    readonly level: "warning" | "alarm" | "invalid";
  }[];
}

/** Air data, sent straight to the cockpit display. Expected at 20 Hz. */
export const airData = topic(
  "1553/decoded/{channel}/airData",
  protobuf<AirDataMessage>({
    encoding: "protobuf",
    type: "Decoded",
    description: "Air data, sent straight to the cockpit display",
    rateHz: 20,
    messages: {
      "Decoded": [
        {"name":"message","number":1,"type":"string"},
        {"name":"time","number":2,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":3,"type":"uint32"},
        {"name":"bus","number":4,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"values","number":5,"type":"Values","rule":"required"},
        {"name":"violations","number":6,"type":"Violation","rule":"repeated","omitEmpty":true},
      ],
      "Values": [
        {"name":"airspeed","number":301948,"type":"double","rule":"optional","unit":"kt","description":"True airspeed","limits":{"warning":{"min":90,"max":240},"alarm":{"min":75,"max":270}}},
        {"name":"altitude","number":1323148,"type":"double","rule":"optional","unit":"ft","description":"Above sea level"},
        {"name":"verticalSpeed","number":36,"type":"sint32","rule":"optional","unit":"ft/min"},
        {"name":"temperature","number":4436826,"type":"double","rule":"optional","unit":"°C","description":"Outside air"},
      ],
      "Violation": [
        {"name":"field","number":1,"type":"string"},
        {"name":"level","number":2,"type":"uint32","labels":{"1":"warning","2":"alarm","3":"invalid"}},
      ],
    },
  }),
);

/** A field past the words that were sent is absent. */
export interface RadarAltimeterValues {
  readonly failed?: boolean;
  /** In ft. Warning below 500. Alarm below 400. */
  readonly height?: number;
}

export interface RadarAltimeterMessage {
  readonly message: "radarAltimeter";
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly values: RadarAltimeterValues;
  readonly violations?: readonly {
    readonly field: string;
    readonly level: "warning" | "alarm" | "invalid";
  }[];
}

/** Height above the ground. Expected at 25 Hz. */
export const radarAltimeter = topic(
  "1553/decoded/{channel}/radarAltimeter",
  protobuf<RadarAltimeterMessage>({
    encoding: "protobuf",
    type: "Decoded",
    description: "Height above the ground",
    rateHz: 25,
    messages: {
      "Decoded": [
        {"name":"message","number":1,"type":"string"},
        {"name":"time","number":2,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":3,"type":"uint32"},
        {"name":"bus","number":4,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"values","number":5,"type":"Values","rule":"required"},
        {"name":"violations","number":6,"type":"Violation","rule":"repeated","omitEmpty":true},
      ],
      "Values": [
        {"name":"failed","number":65,"type":"bool","rule":"optional"},
        {"name":"height","number":379376,"type":"double","rule":"optional","unit":"ft","limits":{"warning":{"min":500},"alarm":{"min":400}}},
      ],
      "Violation": [
        {"name":"field","number":1,"type":"string"},
        {"name":"level","number":2,"type":"uint32","labels":{"1":"warning","2":"alarm","3":"invalid"}},
      ],
    },
  }),
);

/** A field past the words that were sent is absent. */
export interface EngineValues {
  /** In %. Warning above 95. Alarm above 100. */
  readonly torque?: number;
  /** In °C. Warning above 750. Alarm above 820. */
  readonly turbineTemperature?: number;
  /** In lb/h. */
  readonly fuelFlow?: number;
  /** In lb. */
  readonly fuel?: number;
}

export interface EngineMessage {
  readonly message: "engine";
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly values: EngineValues;
  readonly violations?: readonly {
    readonly field: string;
    readonly level: "warning" | "alarm" | "invalid";
  }[];
}

/** Engine instruments. Expected at 10 Hz. */
export const engine = topic(
  "1553/decoded/{channel}/engine",
  protobuf<EngineMessage>({
    encoding: "protobuf",
    type: "Decoded",
    description: "Engine instruments",
    rateHz: 10,
    messages: {
      "Decoded": [
        {"name":"message","number":1,"type":"string"},
        {"name":"time","number":2,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":3,"type":"uint32"},
        {"name":"bus","number":4,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"values","number":5,"type":"Values","rule":"required"},
        {"name":"violations","number":6,"type":"Violation","rule":"repeated","omitEmpty":true},
      ],
      "Values": [
        {"name":"torque","number":299619,"type":"double","rule":"optional","unit":"%","limits":{"warning":{"max":95},"alarm":{"max":100}}},
        {"name":"turbineTemperature","number":1329948,"type":"double","rule":"optional","unit":"°C","limits":{"warning":{"max":750},"alarm":{"max":820}}},
        {"name":"fuelFlow","number":2384290,"type":"double","rule":"optional","unit":"lb/h"},
        {"name":"fuel","number":3400317,"type":"double","rule":"optional","unit":"lb"},
      ],
      "Violation": [
        {"name":"field","number":1,"type":"string"},
        {"name":"level","number":2,"type":"uint32","labels":{"1":"warning","2":"alarm","3":"invalid"}},
      ],
    },
  }),
);

/** A field past the words that were sent is absent. */
export interface AutopilotValues {
  readonly engaged?: boolean;
  readonly mode?: "hold" | "climb" | "descend" | number;
  /** In ft. */
  readonly targetAltitude?: number;
}

export interface AutopilotMessage {
  readonly message: "autopilot";
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly values: AutopilotValues;
  readonly violations?: readonly {
    readonly field: string;
    readonly level: "warning" | "alarm" | "invalid";
  }[];
}

/** What the mission computer asks of the autopilot. Expected at 2 Hz. */
export const autopilot = topic(
  "1553/decoded/{channel}/autopilot",
  protobuf<AutopilotMessage>({
    encoding: "protobuf",
    type: "Decoded",
    description: "What the mission computer asks of the autopilot",
    rateHz: 2,
    messages: {
      "Decoded": [
        {"name":"message","number":1,"type":"string"},
        {"name":"time","number":2,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":3,"type":"uint32"},
        {"name":"bus","number":4,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"values","number":5,"type":"Values","rule":"required"},
        {"name":"violations","number":6,"type":"Violation","rule":"repeated","omitEmpty":true},
      ],
      "Values": [
        {"name":"engaged","number":65,"type":"bool","rule":"optional"},
        {"name":"mode","number":21025,"type":"uint32","rule":"optional","labels":{"0":"hold","1":"climb","2":"descend"}},
        {"name":"targetAltitude","number":2,"type":"uint32","rule":"optional","unit":"ft"},
      ],
      "Violation": [
        {"name":"field","number":1,"type":"string"},
        {"name":"level","number":2,"type":"uint32","labels":{"1":"warning","2":"alarm","3":"invalid"}},
      ],
    },
  }),
);

/** A field past the words that were sent is absent. */
export interface IdentityValues {
  readonly callSign?: string;
  readonly squawk?: number;
}

export interface IdentityMessage {
  readonly message: "identity";
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly values: IdentityValues;
  readonly violations?: readonly {
    readonly field: string;
    readonly level: "warning" | "alarm" | "invalid";
  }[];
}

/** Which aircraft this is, broadcast by the mission computer. Expected at 1 Hz. */
export const identity = topic(
  "1553/decoded/{channel}/identity",
  protobuf<IdentityMessage>({
    encoding: "protobuf",
    type: "Decoded",
    description: "Which aircraft this is, broadcast by the mission computer",
    rateHz: 1,
    messages: {
      "Decoded": [
        {"name":"message","number":1,"type":"string"},
        {"name":"time","number":2,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":3,"type":"uint32"},
        {"name":"bus","number":4,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"values","number":5,"type":"Values","rule":"required"},
        {"name":"violations","number":6,"type":"Violation","rule":"repeated","omitEmpty":true},
      ],
      "Values": [
        {"name":"callSign","number":294566,"type":"string","rule":"optional"},
        {"name":"squawk","number":4475061,"type":"uint32","rule":"optional"},
      ],
      "Violation": [
        {"name":"field","number":1,"type":"string"},
        {"name":"level","number":2,"type":"uint32","labels":{"1":"warning","2":"alarm","3":"invalid"}},
      ],
    },
  }),
);

export interface Transaction {
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  readonly channel: number;
  readonly bus: "A" | "B";
  readonly kind: "bc-to-rt" | "rt-to-bc" | "rt-to-rt" | "mode";
  /** Of the first command word: 31 for a broadcast. */
  readonly rt: number;
  readonly direction: "receive" | "transmit";
  readonly subaddress: number;
  readonly commands: readonly number[];
  readonly statuses: readonly number[];
  readonly data: readonly number[];
  readonly errors: readonly ("message" | "format" | "timeout" | "word-count" | "sync" | "word" | "length")[];
}

/** One exchange on a 1553 bus. Words are in bus order, and none is lost. */
export const rawTopic = topic(
  "1553/raw/{channel}/{rt}/{direction}/{subaddress}",
  protobuf<Transaction>({
    encoding: "protobuf",
    type: "longeron.mil1553.Transaction",
    description: "One exchange on a 1553 bus. Words are in bus order, and none is lost.",
    messages: {
      "longeron.mil1553.Transaction": [
        {"name":"time","number":1,"type":"string","description":"ISO 8601 in UTC, with nine decimals"},
        {"name":"channel","number":2,"type":"uint32"},
        {"name":"bus","number":3,"type":"uint32","labels":{"0":"A","1":"B"}},
        {"name":"kind","number":4,"type":"uint32","labels":{"0":"bc-to-rt","1":"rt-to-bc","2":"rt-to-rt","3":"mode"}},
        {"name":"rt","number":5,"type":"uint32","description":"Of the first command word: 31 for a broadcast"},
        {"name":"direction","number":6,"type":"uint32","labels":{"0":"receive","1":"transmit"}},
        {"name":"subaddress","number":7,"type":"uint32"},
        {"name":"commands","number":8,"type":"uint32","rule":"repeated"},
        {"name":"statuses","number":9,"type":"uint32","rule":"repeated"},
        {"name":"data","number":10,"type":"uint32","rule":"repeated"},
        {"name":"errors","number":11,"type":"uint32","rule":"repeated","labels":{"0":"message","1":"format","2":"timeout","3":"word-count","4":"sync","5":"word","6":"length"}},
      ],
    },
  }),
);

export interface Health {
  /** Of the latest transaction. */
  readonly time?: string;
  readonly channel: number;
  /** From the setup record. */
  readonly name?: string;
  /** Transactions. */
  readonly count: number;
  /** Since the last report, in recorded time. In Hz. */
  readonly rateHz: number;
  /** Transactions with each kind of error. */
  readonly errors: { readonly [key: string]: number | undefined };
  /** The share of time with a word on the bus, since the last report. In %. */
  readonly busLoadPercent: number;
  /** Sound transactions that no message of the ICD describes. */
  readonly unmatched: number;
  /** Terminals that never answered in the last interval in which they were commanded. */
  readonly silentTerminals: readonly number[];
  /** Messages that are overdue by their ICD rate. */
  readonly staleMessages: readonly string[];
  readonly gaps: {
    /** Of this channel, by their sequence numbers. */
    readonly missingPackets: number;
    /** Packets of this channel that say that the recorder lost data. */
    readonly overflows: number;
    /** In the whole source. */
    readonly damagedPlaces: number;
    /** In the whole source. */
    readonly lostDatagrams: number;
    /** Of the whole source. */
    readonly reconnects: number;
  };
  readonly subaddresses: readonly {
    readonly rt: number;
    readonly direction: "receive" | "transmit";
    readonly subaddress: number;
    /** Transactions. An RT-to-RT transfer counts at both ends. */
    readonly count: number;
    /** Since the last report, in recorded time. In Hz. */
    readonly rateHz: number;
    /** Transactions with each kind of error. */
    readonly errors: { readonly [key: string]: number | undefined };
  }[];
  readonly messages: readonly {
    readonly rt: number;
    readonly direction: "receive" | "transmit";
    readonly subaddress: number;
    /** Decoded messages. */
    readonly count: number;
    /** Since the last report, in recorded time. In Hz. */
    readonly rateHz: number;
    /** Transactions with each kind of error. */
    readonly errors: { readonly [key: string]: number | undefined };
    readonly name: string;
    /** Messages that rejectWhen turned away. */
    readonly rejected: number;
    /** In Hz. */
    readonly expectedRateHz?: number;
    readonly stale: boolean;
  }[];
}

/** The state of one 1553 channel. Counts run from the start of the adapter. */
export const healthTopic = topic(
  "1553/health/{channel}",
  protobuf<Health>({
    encoding: "protobuf",
    type: "longeron.mil1553.Health",
    description: "The state of one 1553 channel. Counts run from the start of the adapter.",
    rateHz: 1,
    messages: {
      "longeron.mil1553.Health": [
        {"name":"time","number":1,"type":"string","rule":"optional","description":"Of the latest transaction"},
        {"name":"channel","number":2,"type":"uint32"},
        {"name":"name","number":3,"type":"string","rule":"optional","description":"From the setup record"},
        {"name":"count","number":4,"type":"double","description":"Transactions"},
        {"name":"rateHz","number":5,"type":"double","unit":"Hz","description":"Since the last report, in recorded time"},
        {"name":"errors","number":6,"type":"double","description":"Transactions with each kind of error","keyType":"string"},
        {"name":"busLoadPercent","number":7,"type":"double","unit":"%","description":"The share of time with a word on the bus, since the last report"},
        {"name":"unmatched","number":8,"type":"double","description":"Sound transactions that no message of the ICD describes"},
        {"name":"silentTerminals","number":9,"type":"uint32","rule":"repeated","description":"Terminals that never answered in the last interval in which they were commanded"},
        {"name":"staleMessages","number":10,"type":"string","rule":"repeated","description":"Messages that are overdue by their ICD rate"},
        {"name":"gaps","number":11,"type":"longeron.mil1553.InputGaps","rule":"required"},
        {"name":"subaddresses","number":12,"type":"longeron.mil1553.SubaddressHealth","rule":"repeated"},
        {"name":"messages","number":13,"type":"longeron.mil1553.MessageHealth","rule":"repeated"},
      ],
      "longeron.mil1553.InputGaps": [
        {"name":"missingPackets","number":1,"type":"double","description":"Of this channel, by their sequence numbers"},
        {"name":"overflows","number":2,"type":"double","description":"Packets of this channel that say that the recorder lost data"},
        {"name":"damagedPlaces","number":3,"type":"double","description":"In the whole source"},
        {"name":"lostDatagrams","number":4,"type":"double","description":"In the whole source"},
        {"name":"reconnects","number":5,"type":"double","description":"Of the whole source"},
      ],
      "longeron.mil1553.SubaddressHealth": [
        {"name":"rt","number":1,"type":"uint32"},
        {"name":"direction","number":2,"type":"uint32","labels":{"0":"receive","1":"transmit"}},
        {"name":"subaddress","number":3,"type":"uint32"},
        {"name":"count","number":4,"type":"double","description":"Transactions. An RT-to-RT transfer counts at both ends"},
        {"name":"rateHz","number":5,"type":"double","unit":"Hz","description":"Since the last report, in recorded time"},
        {"name":"errors","number":6,"type":"double","description":"Transactions with each kind of error","keyType":"string"},
      ],
      "longeron.mil1553.MessageHealth": [
        {"name":"rt","number":1,"type":"uint32"},
        {"name":"direction","number":2,"type":"uint32","labels":{"0":"receive","1":"transmit"}},
        {"name":"subaddress","number":3,"type":"uint32"},
        {"name":"count","number":4,"type":"double","description":"Decoded messages"},
        {"name":"rateHz","number":5,"type":"double","unit":"Hz","description":"Since the last report, in recorded time"},
        {"name":"errors","number":6,"type":"double","description":"Transactions with each kind of error","keyType":"string"},
        {"name":"name","number":7,"type":"string"},
        {"name":"rejected","number":8,"type":"double","description":"Messages that rejectWhen turned away"},
        {"name":"expectedRateHz","number":9,"type":"double","rule":"optional","unit":"Hz"},
        {"name":"stale","number":10,"type":"bool"},
      ],
    },
  }),
);
