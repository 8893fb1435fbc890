import { expect, test } from 'vitest';
import { htmlToText } from '../../src/content/html/render.ts';

const text = (html, links = 'auto') => htmlToText(html, links).text;
const tags = (ascii) => String.fromCodePoint(...[...ascii].map((letter) => 0xe0000 + letter.charCodeAt(0)));

test.each([
  [
    '<title>T</title><style>p{margin:0}</style><h2>News</h2><p>One&nbsp;&amp;\n two<br>three</p><script>x()</script>',
    '## News\n\nOne & two\nthree',
  ],
  ['<ol start="3"><li>a<ul><li>b</li></ul></li><li><p>c</p></li></ol>', '3. a\n  - b\n4. c'],
  ['Yes<blockquote>Really?<blockquote>It rains</blockquote></blockquote>', 'Yes\n\n> Really?\n>\n> > It rains'],
  ['<pre>a  b\n  c</pre>', 'a  b\n  c'],
  [
    '<table><tr><th>Item</th><th>Note</th><th>Sum</th></tr><tr><td>Slate<br>grey</td><td></td><td>9</td></tr></table>',
    'Item | Note | Sum\nSlate grey | | 9',
  ],
  [
    '<table><tr><td><table><tr><td><h1>Left</h1><p>Text</p></td></tr></table></td><td>&nbsp;</td><td>Right</td></tr></table>',
    '# Left\n\nText\n\nRight',
  ],
  ['<table><tr><td>Total</td><td>&nbsp;</td><td>9 €</td></tr></table>', 'Total | 9 €'],
  [
    '<a href="https://a.example/go?x=1"><img src="b.png" alt="Confirm"></a><img src="t.gif" width="1" height="1" alt="open">',
    '[Confirm](https://a.example/go?x=1)',
  ],
  ['<a href="https://a.example/go"><img src="b.png"></a>', '[picture](https://a.example/go)'],
  [
    '<h1><a href="https://a.example/">Top</a></h1><a href="https://a.example/x">https://a.example/x</a> <a href="mailto:a@b.example">a@b.example</a>',
    '# [Top](https://a.example/)\n\nhttps://a.example/x a@b.example',
  ],
  [
    '<a href="https://thief.example/">https://bank.example/</a> <a href="javascript:x()">Go</a>',
    '[https://bank.example/](https://thief.example/) Go',
  ],
  ['Now <s>20</s> 15', 'Now ~~20~~ 15'],
  ['<span style="text-decoration:line-through;margin-right:8px">80</span><span>50</span>', '~~80~~ 50'],
  ['$19<sup>99</sup> on the 1<sup>st</sup>', '$19^99 on the 1st'],
  ['<div style="display:flex"><span>Qty 2</span><span>15.00</span></div>', 'Qty 2 15.00'],
  [
    '<b style="float:left">No. 12</b><b style="display:table-cell">3</b><b style="display:table-cell">9</b>',
    'No. 12 3 9',
  ],
  ['<span style="float:left">T</span>his', 'This'],
  ['<b style="padding:0 8px">12</b><b style="margin:0 8px 0 0">34</b>5', '12 34 5'],
  ['Total $<span style="display:inline-block">12</span>.50', 'Total $12.50'],
  [
    '<table><tr><th>Plan<th>Basic<th>Pro<tr><td>SSO<td><td><img alt="Yes"></table>',
    'Plan | Basic | Pro\nSSO | | ![Yes]',
  ],
  [
    '<table><tr><td>Item<td>Debit<td>Credit<tr><td>Refund<td>&nbsp;<td>50</table>',
    'Item | Debit | Credit\nRefund | | 50',
  ],
  [
    '<table><tr><th>Day<th>Who<th>Hours</tr><tr><td rowspan="2">Mon<td>Ann<td>9<tr><td>Bob<td>10<tr><td colspan="2">Sum<td>19</table>',
    'Day | Who | Hours\nMon | Ann | 9\n| Bob | 10\nSum | | 19',
  ],
  ['<ol type="a"><li>Tea<li value="5">Milk</ol><ol type="I" start="14"><li>Rum</ol>', 'a. Tea\ne. Milk\n\nXIV. Rum'],
  [
    '<input value="4829"><input type="hidden" value="x"><input type="checkbox" checked>Yes<select><option>Red<option selected>Blue</select>',
    '4829 [x] Yes Blue',
  ],
  [
    '<base href="https://a.example/"><a href="x?t=1">A</a> <a href="//b.example/">B</a> <a href="zoommtg://j">C</a> <a href="#top">D</a>',
    '[A](https://a.example/x?t=1) [B](https://b.example/) [C](zoommtg://j) D',
  ],
  ['Due <w:Sdt>4 March</w:Sdt> <img alt="👍">', 'Due 4 March ![👍]'],
  ['To:<blockquote style="margin:0 0 0 40px;border:none">Mill Lane</blockquote>', 'To:\n\nMill Lane'],
  ['<p><span style="display:none">Preheader<p>Seen', 'Seen'],
  ['Hi&zwnj;&nbsp;&zwnj;&nbsp;&#847;&shy;&#8203; there', 'Hi there'],
  ['<!--[if mso]><p>Outlook</p><![endif]--><!--[if !mso]><!--><p>Others</p><!--<![endif]-->', 'Others'],
  [`${'<div>'.repeat(20_000)}Deep`, 'Deep'],
])('draws %#', (html, expected) => {
  expect(text(html)).toBe(expected);
});

test.each([
  '<div style="display:none">SECRET</div>',
  '<div style="DISPLAY : /* x */ n\\6f ne !important; display:block"><p style="display:block">SECRET</p></div>',
  '<div hidden>SECRET</div>',
  '<span style="visibility:hidden">SECRET</span>',
  '<span style="opacity:0.0">SECRET</span>',
  '<span style="font-size:0"><b style="font-size:2em">SECRET</b></span>',
  '<span style="font:1px/1 Arial">SECRET</span>',
  '<div style="max-height:0;overflow:hidden">SECRET</div>',
  '<div style="width:0;height:0;overflow:hidden">SECRET</div>',
  '<div style="position:absolute;left:-9999px">SECRET</div>',
  '<div style="text-indent:-100em">SECRET</div>',
  '<div style="clip:rect(0,0,0,0)">SECRET</div>',
  '<div style="transform:scale(0)">SECRET</div>',
  '<span style="color:transparent">SECRET</span>',
  '<font color="white">SECRET</font>',
  '<table bgcolor="#123456"><tr><td><span style="color:rgb(18,52,87)">SECRET</span></td></tr></table>',
  '<p class="a Pre">SECRET</p><style>.x, .pre { display: none }</style>',
  '<style>#p{display:none} p{display:block}</style><p id="p">SECRET</p>',
  '<style>.box span{font-size:0}</style><div class="box"><b><span>SECRET</span></b></div>',
  '<style>.a{display:none}@media print{.a{display:block}}@media (max-width:1px){.a{display:block}}</style><p class="a">SECRET</p>',
  '<style>.nothing > p, [x], u + .body p{display:block!important}</style><p style="display:none">SECRET</p>',
  '<style>[x-apple-data-detectors]{color:inherit!important}</style><p style="color:#fff">SECRET</p>',
  '<style>@media (max-width:600px){p{display:block}}</style><p style="display:none">SECRET</p>',
  '<style>div > .x{display:none}</style><div><p class="x">SECRET</p></div>',
  '<style>[data-x]{display:none}</style><p data-x>SECRET</p>',
  '<style>html > body > .x{display:none}</style><p class="x">SECRET</p>',
  '<style>p[class="x"]{display:none}</style><p class="x">SECRET</p>',
  '<dialog>SECRET</dialog>',
  '<template>SECRET</template>',
  tags('SECRET'),
  '\u202e\u202d\u2066\u2067\u2069\u202c',
])('leaves out and counts %s', (html) => {
  expect(htmlToText(`<p>Seen</p>${html}`, 'auto')).toMatchObject({ text: 'Seen', hidden: 6 });
});

test.each([
  '<div style="font-size:0"><div style="display:inline-block;font-size:14px">Seen</div></div>',
  '<style>.col{font-size:1rem}</style><div style="font-size:0px"><div class="col">Seen</div></div>',
  '<style>td > .col{font-size:14px}</style><td style="font-size:0"><div class="col">Seen</div></td>',
  '<div style="font-size:0"><table><tr><td>Seen</td></tr></table></div>',
  '<style>@media (max-width:600px){.wide{display:none!important}}</style><p class="wide">Seen</p>',
  '<style>@media screen and (max-width:600px){div[class="narrow"]{display:block!important;max-height:none!important}}</style><div class="narrow" style="display:none;max-height:0;overflow:hidden">Seen</div>',
  '<style>.a{display:none}</style><p class="a" style="display:block">Seen</p>',
  '<style>.other .a, .a.b, .a:hover, .a::before{display:none}</style><p class="a">Seen</p>',
  '<div style="visibility:hidden"><p style="visibility:visible">Seen</p></div>',
  '<div style="height:0">Seen</div>',
  '<div style="mso-hide:all" aria-hidden="true">Seen</div>',
  '<td bgcolor="#000"><span style="color:#fff">Seen</span></td>',
  '<div style="background:#fff url(dark.png)"><p style="color:#fff">Seen</p></div>',
  '<style>.hero{background:linear-gradient(red,blue)}</style><div class="hero" style="color:white">Seen</div>',
  '<body bgcolor="black" text="white">Seen</body>',
  '<p style="color:#ccc">Seen</p>',
  '<style>table>tbody>tr>td{font-size:14px}</style><table style="font-size:0"><tr><td>Seen</table>',
  '<style>body .t{font-size:14px}</style><div style="font-size:0"><div class="t">Seen</div></div>',
  '<style>:is(.a,.b) p{font-size:14px}</style><div class="a" style="font-size:0"><p>Seen</p></div>',
  '<style>a:is(.q, p, .r), [class="x"]{display:none}</style><p class="x y">Seen</p>',
  '<style>.no{display:none}@media (max-width:600px){.sm\\:block{display:block!important}}</style><p class="no sm:block">Seen</p>',
  '<style>.x{display:none} [class*="col"]{display:block}</style><p class="x col-6">Seen</p>',
  '<div style="height:0;overflow:hidden;padding:0 0 56%">Seen</div>',
  '<td style="max-height:0;overflow:hidden">Seen</td>',
  '<style>div > .x, i + .x, [data-x="1"]{display:none}</style><div><b><p class="x" data-x="2">Seen</p></b></div>',
  '<div style="background:url(dark.png);background-color:#fff;color:#fff">Seen</div>',
  '<td bgcolor="#036" style="background-color:;color:#fff">Seen</td>',
  '<!doctype html><table><tr><td style="font-size:0"><font>&nbsp;<td>Seen</table>',
  '<body bgcolor="black"><p><font color="white"><p>Seen',
])('keeps %s', (html) => {
  expect(htmlToText(html, 'auto')).toMatchObject({ text: 'Seen', hidden: 0 });
});

test.each(['👨‍👩‍👧 ❤️ 🏳️‍🌈 1️⃣', 'می‌خواهم', 'क्‍ष', `🏴${tags('gbsct\x7f')}`, 'שלום\u200f!'])(
  'keeps the joiners and marks in %s',
  (content) => {
    expect(htmlToText(content, 'auto')).toMatchObject({ text: content, hidden: 0 });
  },
);

const rows = (...texts) => texts.map((one) => `<tr><td>${one}</td></tr>`).join('');
const FOR_PHONES =
  '<style>@media (max-width:480px){.wide{display:none!important}.narrow{display:block!important}}</style>';

test.each([
  [
    'one of two variants',
    `${FOR_PHONES}<p class=wide>Boots 31.50</p><div class=narrow style="display:none"><p>Boots<p>31.50</div><p>End`,
    'Boots 31.50\n\nEnd',
  ],
  [
    'the wide one where phones come first',
    '<style>@media (min-width:600px){.narrow{display:none}}</style><p class=narrow>Boots<br>31.50<p>Boots 31.50',
    'Boots 31.50',
  ],
  [
    'a variant with another price',
    `${FOR_PHONES}<p class=wide>Red boots size nine 31<p class=narrow style="display:none">Red boots size nine 13`,
    'Red boots size nine 31\n\nRed boots size nine 13',
  ],
  [
    'a name once beside its picture',
    '<table><tr><td><img alt="Quince paste"></td><td>Quince paste, 200 g</td></tr></table><img alt="Pier 4">',
    'Quince paste, 200 g\n![Pier 4]',
  ],
  [
    'labels beside their values in floating tables',
    `<table align=left>${rows('Room', 'Tax')}</table><table align=right>${rows('264', '12')}</table>`,
    'Room | 264\nTax | 12',
  ],
  [
    'labels beside their values in two cells',
    '<table><tr><td>Guest:<br>Hotel:</td><td>Ann<br>Ritz</td></tr></table>',
    'Guest: | Ann\nHotel: | Ritz',
  ],
  [
    'two products one after the other',
    `<table align=left>${rows('Hat', '9')}</table><table align=left>${rows('Cap', '7')}</table>`,
    'Hat\n9\nCap\n7',
  ],
  [
    'the signs of a symbol font',
    'Gate J <span style="font-family:Wingdings">J</span> <font face="Symbol">m</font>',
    'Gate J ☺ μ',
  ],
  ['text whose size has no unit, which a browser ignores', '<!doctype html><h1 style="font-size:1.8">Hi</h1>', '# Hi'],
])('a person sees %s', (_, html, seen) => {
  expect(text(html)).toBe(seen);
});
