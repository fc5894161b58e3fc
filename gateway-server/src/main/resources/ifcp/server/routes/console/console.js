// Polls the gateway's API and fills the page. It changes nothing, so the read-only token will do.
import {fillTable, html, rate, replace, size, time, tinted} from './elements.js';
import {drawPicture, sessionTint} from './picture.js';
import {Plot} from './plot.js';

const POLL_MILLIS = 1000, POLLS_PER_LISTING = 2, MOST_LISTED = 100, MOST_ENDED = 5;
const TINTS = {ok: 'good', unknown: 'muted', broken: 'bad', info: '', warn: 'warn', error: 'bad'};

const $ = id => document.getElementById(id);
const throughput = new Plot('throughput', [{name: 'sent', tint: 'first'}, {name: 'received', tint: 'second'}], rate, 1000);
const delay = new Plot('delay', [{name: 'mean', tint: 'first'}], time, 1e-4);
let before = null, polls = 0;

class WrongToken extends Error {}

async function get(path) {
  const headers = {Authorization: `Bearer ${sessionStorage.getItem('token')}`};
  const response = await fetch(`api/v1/${path}`, {headers, signal: AbortSignal.timeout(10000)});
  if (response.status === 401) throw new WrongToken('The gateway does not take this token');
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail);
  return body;
}

function showHealth(tint, word, problems) {
  $('health').className = tint;
  $('health').textContent = word;
  replace($('problems'), problems.map(problem => html('li', {}, problem)));
}

function showStatus(status) {
  document.title = `${status.name} · iFCP gateway`;
  $('name').textContent = status.name;
  $('identity').textContent = `${status.wwn} · portal ${status.portal} · ${status.addressMode} mode · version ${status.version}`;
  showHealth(status.healthy ? 'good' : 'bad', status.healthy ? 'healthy' : 'not healthy', [...status.reasons, ...status.warnings]);
  const facts = [
    ['Ports up', tinted(status.portsUp === status.ports ? '' : 'warn', `${status.portsUp} of ${status.ports}`)],
    ['Devices', `${status.logins} local, ${status.descriptors} remote`],
    ['Sessions', status.sessions],
    ...status.links ? [['Links up', tinted(status.linksUp === status.links ? '' : 'bad', `${status.linksUp} of ${status.links}`)]] : [],
    ['iSNS', status.isns.registered ? 'registered' : tinted('bad', 'not registered')],
    ['Time', status.time.synchronized ? 'synchronized' : tinted('bad', 'none')],
    ['Running for', time(status.uptimeSeconds)]];
  replace($('facts'), facts.map(([name, value]) => html('div', {}, html('dt', {}, name), html('dd', {}, value))));
  fillTable($('discards'), [], Object.entries(status.discards).map(([reason, count]) =>
    [tinted(before && count !== before.discards[reason] ? 'bad' : '', reason), count]), 'None');
}

// Rates follow the gateway's clock, so that a late answer makes no spike. After a restart there is none.
function plot(status) {
  const seconds = before ? status.uptimeSeconds - before.uptimeSeconds : 0, now = performance.now() / 1000;
  const bits = field => seconds > 0 ? 8 * Math.max(0, status[field] - before[field]) / seconds : null;
  const frames = seconds > 0 ? status.transit.frames - before.transit.frames : 0;
  throughput.add(now, [bits('bytesSent'), bits('bytesReceived')]);
  delay.add(now, [frames > 0 ? (status.transit.sumSeconds - before.transit.sumSeconds) / frames : null]);
}

const listDiscards = ({discards}) => Object.entries(discards).map(([reason, count]) => `${reason} ${count}`).join(', ');

const linkRow = link => [
  link.peer, tinted(link.state === 'up' ? 'good' : 'bad', link.state), time(link.ageSeconds), link.port ? `tunnel of ${link.port}` : 'fabric',
  link.connections.length, size(link.bytesSent), size(link.bytesReceived), link.problem ?? listDiscards(link)];

const STATE_TINTS = {exported: 'good', up: 'good', not_exported: 'muted', starting: 'warn', leaving: 'warn'};
const stateOf = ({state}) => tinted(STATE_TINTS[state] ?? 'bad', state.replace('_', ' '));

function uplinkRow({name, state, problem, fabric}) {
  const role = state !== 'up' ? tinted('bad', state) : fabric.active ? tinted('good', 'active') : tinted('warn', fabric.switch?.npiv ? 'standing by' : 'no NPIV');
  return [name, role, fabric.wwpn, fabric.portId ?? '–', fabric.switch?.name ?? '–', fabric.switch?.vlan ?? '–', problem ?? ''];
}

function showUplinks(uplinks) {
  const rows = (list, more) => uplinks.flatMap(({name, fabric}) =>
    fabric[list].map(entry => [name, entry.wwpn, entry.portId ?? '–', stateOf(entry), ...more(entry)]));
  const unzoned = ({notZonedWith}) => notZonedWith.length ? tinted('bad', `not zoned at the switch with ${notZonedWith.join(', ')}`) : '';
  $('uplinks-card').hidden = !uplinks.length;
  fillTable($('uplinks'), ['Port', 'State', 'WWPN', 'Address', 'Switch', 'VLAN', 'Problem'], uplinks.map(uplinkRow), '');
  fillTable($('switch-devices'), ['Port', 'WWPN', 'Address', 'State', 'Problem'], rows('devices', device => [device.problem ?? '']),
    'None. The switch shows only the devices that are zoned with the port’s WWPN.');
  fillTable($('proxies'), ['Port', 'WWPN', 'Address', 'State', 'Reaches', 'Problem'],
    rows('proxies', proxy => [proxy.zonedWith.join(', '), proxy.problem ?? unzoned(proxy)]),
    'None. A remote port gets a proxy when it shares an iSNS zone with an exported device.');
}

function sessionRow(session) {
  const state = session.state === 'open' && !session.loggedIn ? 'open, no login' : session.state;
  return [
    session.id, tinted(sessionTint(session), state), session.localPort, session.remotePort, session.peer,
    time(session.ageSeconds), size(session.bytesSent), size(session.bytesReceived),
    session.transit ? time(session.transit.lastSeconds) : '–',
    session.end ? `${time(session.end.secondsAgo)} ago: ${session.end.cause}` : listDiscards(session)];
}

async function showLists(status) {
  const [ports, links, descriptors, live, ended, events] = await Promise.all([
    'ports', 'links', `descriptors?limit=${MOST_LISTED}`, `sessions?limit=${MOST_LISTED}`, `sessions?state=ended&limit=${MOST_ENDED}`, 'events?limit=50'].map(get));
  const drawn = drawPicture($('picture'), ports, descriptors, [...live, ...ended], links), devices = status.logins + status.descriptors;
  $('picture-note').textContent = [
    ...ports.filter(port => port.problem).map(port => port.problem),
    ...drawn < devices ? [`${drawn} of ${devices} devices are drawn`] : [],
    ...status.sessions > MOST_LISTED ? [`Only the oldest ${MOST_LISTED} sessions are shown; ifcp sessions lists all`] : []].join('. ');
  fillTable($('sessions'), ['ID', 'State', 'Local port', 'Remote port', 'Peer', 'Age', 'Sent', 'Received', 'Transit', 'Discards, or why it ended'],
    [...live, ...ended].map(sessionRow), 'None. A session opens when a host logs in to a remote port.');
  showUplinks(ports.filter(port => port.fabric));
  $('links-card').hidden = !links.length;
  fillTable($('links'), ['Peer', 'State', 'For', 'Use', 'Connections', 'Sent', 'Received', 'Discards, or why it is down'], links.map(linkRow), '');
  fillTable($('events'), [], events.map(event =>
    [tinted('muted', new Date(event.time).toLocaleTimeString()), tinted(TINTS[event.level], event.message)]), 'None');
  const options = devices => devices.map(({wwpn, symbolicName}) => html('option', {value: wwpn}, symbolicName));
  const logins = ports.flatMap(port => port.logins).slice(0, MOST_LISTED);
  replace($('local-names'), options(logins));
  replace($('remote-names'), options([...descriptors, ...logins]));
}

async function poll() {
  const signedIn = sessionStorage.getItem('token') !== null;
  $('sign-in').hidden = signedIn;
  document.querySelector('main').hidden = !signedIn || !before;
  if (!signedIn || document.hidden) return;
  try {
    const status = await get('status');
    showStatus(status);
    plot(status);
    if (polls++ % POLLS_PER_LISTING === 0) await showLists(status);
    before = status;
    document.querySelector('main').hidden = false;
    document.body.classList.remove('lost');
  } catch (failure) {
    document.body.classList.add('lost');
    if (failure instanceof WrongToken) sessionStorage.removeItem('token');
    showHealth('bad', failure instanceof WrongToken ? '' : 'no answer', [failure.message]);
  }
}

async function explain(event) {
  event.preventDefault();
  $('chain').replaceChildren();
  $('remedy').textContent = 'Checking…';
  try {
    const answer = await get(`why?${new URLSearchParams({from: $('why-from').value.trim(), to: $('why-to').value.trim()})}`);
    fillTable($('chain'), [], answer.chain.map(({link, verdict, detail}) => [link, tinted(TINTS[verdict], verdict), detail]));
    replace($('remedy'), [answer.reachable ? tinted('good', 'They reach each other.') : tinted('bad', answer.remedy)]);
  } catch (failure) {
    replace($('remedy'), [tinted('bad', failure.message)]);
  }
}

// A token in the fragment never reaches a server, and is taken out of the address bar at once.
function takeTokenFromAddress() {
  if (!location.hash.startsWith('#token=')) return;
  sessionStorage.setItem('token', decodeURIComponent(location.hash.slice('#token='.length)));
  history.replaceState(null, '', location.pathname);
}

$('why').addEventListener('submit', explain);
$('sign-in').addEventListener('submit', event => {
  event.preventDefault();
  sessionStorage.setItem('token', $('token').value.replace(/[^!-~]/g, ''));
  $('token').value = '';
});
addEventListener('hashchange', takeTokenFromAddress);
takeTokenFromAddress();
(function pollForever() {
  poll().finally(() => setTimeout(pollForever, POLL_MILLIS));
})();
