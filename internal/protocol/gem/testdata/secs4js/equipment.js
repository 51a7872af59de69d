// A GP oven on secs4js, so that the host also meets a SECS implementation that
// shares nothing with its own.
//
//   npm ci --ignore-scripts
//   node equipment.js PORT
//
// It prints "listening", then one JSON line for each S2F41, S7F23 and S10F3
// and for each reply to what S10F3 sets off. It exits when its input closes.
import { A, B, Clock, F4, HsmsPassiveCommunicator, L, U1, U2, U4 } from "secs4js";

// secs4js takes any message with the system bytes of an open transaction for
// its reply, even a primary. Counting from far away keeps the host's apart.
class Equipment extends HsmsPassiveCommunicator {
  getNextSystemBytes() {
    return 0x40000000 + super.getNextSystemBytes();
  }
}

const link = new Equipment({ ip: "127.0.0.1", port: Number(process.argv[2]), deviceId: 0, isEquip: true });

const print = (line) => console.log(JSON.stringify(line));
const complain = (error) => console.error(String(error));
const code = (n) => B(Buffer.from([n]));
const numbers = (item) => item.valueAsArray.map(Number);
const id = (item) => numbers(item)[0];
const ids = (list) => list.value.map(id);
const orAll = (asked, table) => (asked.length > 0 ? asked : [...table.keys()]);
const identity = () => [A("GOLH-710PXAWS"), A("secs4js")];
const now = () => Clock.now().toA16();

const EVENTS = [3, 8, 9, 20, 21, 22, 23, 24, 25];
const ALARM = 50001;

const lot = { PPID: "JS-1", LOTID: "", LOTQTY: "" };
const recipes = new Map([["JS-1", ["150", "150", "150", "150", "150", "60"]]]);
const reports = new Map();
const links = new Map();
const traces = new Map();
let alarmSet = false;
let dataId = 0;

const zones = (first, name, unit, value) =>
  [1, 2, 3, 4, 5].map((zone) => [first + zone - 1, [name.replace("#", zone), () => F4(value), unit]]);

// VID: name, value, unit
const status = new Map([
  [3, ["GemClock", now]],
  [4, ["GemControlState", () => U1(5)]],
  [5, ["GemLinkState", () => U1(1)]],
  [13, ["GemPreviousControlState", () => U1(1)]],
  [14, ["GemPreviousProcessState", () => U1(3)]],
  [15, ["GemProcessState", () => U1(4)]],
  [24, ["GemMDLN", () => identity()[0]]],
  [25, ["GemSOFTREV", () => identity()[1]]],
  [40, ["GemAlarmSet", () => (alarmSet ? L(U4(ALARM)) : L())]],
  [42, ["GemPPExecName", () => A(lot.PPID)]],
  [10001, ["CurrentPPID", () => A(lot.PPID)]],
  [10002, ["CurrentLotID", () => A(lot.LOTID)]],
  [10003, ["CurrentLotQty", () => A(lot.LOTQTY)]],
  ...zones(10008, "TC0#_SV", "degC", 150),
  ...zones(10032, "TC0#_PV", "degC", 149.5),
  ...zones(10056, "WindSpeed0#_PV", "Pa", 180),
  [10080, ["EquipmentKWH", () => F4(12000), "kWh"]],
  [20001, ["EquipmentState", () => U2(2)]],
  [20002, ["ProcessState", () => U2(2)]],
  [20009, ["FROMSTATUS", () => A("1")]],
  [20010, ["TOSTATUS", () => A("2")]],
  [20011, ["BuzzerSTATUS", () => A("1")]],
]);

// ECID: name, format, minimum, maximum, value
const constants = new Map([
  [21, ["GemWBitS5", U1, 0, 1, 1]],
  [22, ["GemWBitS6", U1, 0, 1, 1]],
  [23, ["GemWBitS10", U1, 0, 1, 1]],
  [44, ["GemEstabCommDelay", U2, 1, 10000, 5]],
  [51, ["GemOnLineSubstate", U1, 4, 5, 5]],
  [68, ["GemTimeFormat", U1, 0, 3, 1]],
  [71, ["GemDATAIDFormat", U1, 1, 6, 5]],
]);

const variables = new Map([
  ...status,
  ...[...constants].map(([ecid, [name, format, , , value]]) => [ecid, [name, () => format(value)]]),
  [9, ["GemPPChangeName", () => A("")]],
  [10, ["GemPPChangeStatus", () => U1(0)]],
  [38, ["GemAlarmID", () => U4(alarmSet ? ALARM : 0)]],
  [46, ["GemECIDChanged", () => U4(0)]],
  [47, ["ECValueChanged", () => A("")]],
  [48, ["PreviousECValue", () => A("")]],
]);

const values = (vids) => L(...vids.map((vid) => variables.get(vid)?.[1]() ?? L()));
const groups = (body) => body[1].value.map((group) => [id(group[0]), ids(group[1])]);
const alarm = () => L(code(alarmSet ? 0x82 : 0x02), U4(ALARM), A("Emergency stop pressed at the loader"));

function variableName(vid) {
  if (!variables.has(vid)) return L();
  const [name, , unit = ""] = variables.get(vid);
  return L(U4(vid), A(name), A(unit));
}

function constantName(ecid) {
  if (!constants.has(ecid)) return L();
  const [name, format, ...limitsAndDefault] = constants.get(ecid);
  return L(U4(ecid), A(name), ...limitsAndDefault.map((n) => format(n)), A(""));
}

function defineReports(body) {
  const asked = groups(body);
  if (asked.some(([rptid, vids]) => vids.length > 0 && reports.has(rptid))) return code(3);
  if (asked.some(([, vids]) => vids.some((vid) => !variables.has(vid)))) return code(4);
  if (asked.length === 0) reports.clear();
  for (const [rptid, vids] of asked) {
    if (vids.length > 0) reports.set(rptid, vids);
    else reports.delete(rptid);
  }
  for (const [ceid, rptids] of links) links.set(ceid, rptids.filter((rptid) => reports.has(rptid)));
  return code(0);
}

function linkReports(body) {
  const asked = groups(body);
  if (asked.some(([ceid]) => !EVENTS.includes(ceid))) return code(4);
  if (asked.some(([, rptids]) => rptids.some((rptid) => !reports.has(rptid)))) return code(5);
  for (const [ceid, rptids] of asked) links.set(ceid, rptids);
  return code(0);
}

function startTrace(body) {
  const [trid, total, vids] = [id(body[0]), id(body[2]), ids(body[4])];
  if (vids.some((vid) => !variables.has(vid))) return code(5);
  clearInterval(traces.get(trid));
  let taken = 0;
  const sample = () => {
    if (++taken === total) clearInterval(traces.get(trid));
    link.send(6, 1, true, L(U4(trid), U4(taken), now(), values(vids))).catch(complain);
  };
  if (total > 0) traces.set(trid, setInterval(sample, 1000));
  return code(0);
}

function remoteCommand(body) {
  const command = body[0].value;
  const parameters = Object.fromEntries(body[1].value.map((pair) => [pair[0].value, pair[1].value]));
  print({ message: "S2F41", command, parameters });
  if (command !== "PP_SELECT") return L(code(command === "GO_REMOTE" ? 2 : 1), L());
  if (!recipes.has(parameters.PPID)) return L(code(3), L(L(A("PPID"), code(2))));
  for (const name of Object.keys(lot)) lot[name] = String(parameters[name] ?? "");
  return L(code(0), L());
}

function takeRecipe(body) {
  const [ppid, command] = [body[0].value, body[3][0]];
  const parameters = command[1].value.map((item) => item.value);
  print({ message: "S7F23", ppid, ccode: command[0].value, parameters });
  if (parameters.length !== 6) return code(2);
  if (!parameters.every((v, i) => (i < 5 ? v >= 30 && v <= 190 : v >= 40 && v <= 480))) return code(1);
  recipes.set(ppid, parameters.map(String));
  return code(0);
}

function giveRecipe({ value: ppid }) {
  if (!recipes.has(ppid)) return L();
  return L(A(ppid), ...identity(), L(L(A("1"), L(...recipes.get(ppid).map((v) => A(v))))));
}

function deleteRecipes(body) {
  const asked = body.value.map((item) => item.value);
  if (asked.some((ppid) => !recipes.has(ppid))) return code(4);
  for (const ppid of orAll(asked, recipes)) recipes.delete(ppid);
  return code(0);
}

function showMessage(body) {
  print({ message: "S10F3", text: body[1].value });
  return code(0);
}

const handlers = {
  S1F1: () => L(...identity()),
  S1F3: (body) => values(orAll(ids(body), status)),
  S1F11: (body) => L(...orAll(ids(body), status).map(variableName)),
  S1F13: () => L(code(0), L(...identity())),
  S1F17: () => code(2),
  S2F13: (body) => values(orAll(ids(body), constants)),
  S2F17: now,
  S2F23: startTrace,
  S2F29: (body) => L(...orAll(ids(body), constants).map(constantName)),
  S2F33: defineReports,
  S2F35: linkReports,
  S2F37: (body) => code(ids(body[1]).every((ceid) => EVENTS.includes(ceid)) ? 0 : 1),
  S2F41: remoteCommand,
  S5F3: () => code(0),
  S5F5: (body) => {
    const describe = (alid) => (alid === ALARM ? alarm() : L(B(Buffer.alloc(0)), U4(alid), A("")));
    return L(...orAll(numbers(body), new Set([ALARM])).map(describe));
  },
  S7F1: () => code(0),
  S7F17: deleteRecipes,
  S7F19: () => L(...[...recipes.keys()].map((ppid) => A(ppid))),
  S7F23: takeRecipe,
  S7F25: giveRecipe,
  S10F3: showMessage,
};

async function tell(stream, func, body) {
  const reply = await link.send(stream, func, true, body);
  print({ message: `S${reply.stream}F${reply.func}`, code: reply.body?.value[0] ?? null });
}

// One terminal message makes the host answer each kind of unprompted message,
// whether or not it has enabled them.
async function playOperator() {
  const linked = (links.get(21) ?? []).map((rptid) => L(U4(rptid), values(reports.get(rptid))));
  await tell(6, 11, L(U2(++dataId), U4(21), L(...linked)));
  await tell(10, 1, L(code(0), A("seen")));
  alarmSet = true;
  await tell(5, 1, alarm());
}

async function answer(message) {
  const { stream, func, wBit, body } = message;
  if (func % 2 === 0) return;
  const name = `S${stream}F${func}`;
  const refuse = (why) => link.send(9, why, false, B(message.toBuffer().subarray(4, 14)));
  if (!handlers[name]) return refuse([1, 2, 5, 6, 7, 10].includes(stream) ? 5 : 3);
  let reply;
  try {
    reply = handlers[name](body);
  } catch (error) {
    complain(`${name}: ${error}`);
    return refuse(7);
  }
  if (wBit) await link.reply(message, stream, func + 1, reply);
  if (name === "S10F3") await playOperator();
}

link.on("message", (message) => answer(message).catch(complain));
link.on("disconnected", () => traces.forEach(clearInterval));
link.on("error", (error) => {
  complain(error);
  if (error.syscall === "listen") process.exit(1); // secs4js would retry for ever
});
process.stdin.on("end", () => process.exit(0)).resume();

await link.open();
console.log("listening");
