# Everything that carver recognises. docs/signatures.md explains the keys, and docs/formats.md
# is generated from this file. Each pattern that may lie anywhere slows the search a little,
# so related magics share one short pattern and `followed_by` tells them apart.
version: 1
signatures:
  - id: iss
    description: Funcom ISS, IMA ADPCM or PCM
    games: [The Longest Journey]
    parser: iss
    magic: "IMA_ADPCM_Sound "
    followed_by: '[0-9]'
    also:
      - {magic: "Sound ", followed_by: '[^ ]{0,255} [0-9]{1,16} [01] '}
    extensions: [.iss, .isn, .ssn, .sn]
    checked_on: Synthetic files only. FFmpeg agrees within the rounding of its multiplying decoder.
    departures:
      - A NUL after the name is accepted, and a short last block is decoded.
      - The length comes from the data size; the header's sample count is ignored.
      - The PCM variant has no length. Outside a file or member of its own, its end is estimated.

  - id: xarc
    description: Funcom XARC archive, with XRC labels
    games: [The Longest Journey]
    kind: archive
    parser: xarc
    extensions: [.xarc]
    side_folder: xarc
    checked_on: Synthetic files only.
    departures:
      - There is no magic, so it counts as an XARC if its directory ends where its data begins.

  - id: apc
    description: Cryo APC, IMA ADPCM
    games: [Cryo Interactive games]
    parser: apc
    magic: CRYO_APC
    followed_by: '.{10}[\x00-\x05]\x00'
    extensions: [.apc]
    checked_on: Two real files, sample for sample against the WAVs published with them.
    departures:
      - Real files have one more byte than described. It belongs to the stream only if it is zero.
      - An overflow is clamped, as described. The games wrap, which gives a full-scale click.
      - Exactly the declared frames come out. FFmpeg gives one or two more, and drifts by hundreds.

  - id: hnm
    description: Soundtrack of an HNM6, HNM4 or UBB movie
    games: [Cryo Interactive games]
    parser: hnm
    magic: HNM
    followed_by: '[46].{5}[\x00-\x10].[\x00-\x10]'
    also:
      - {magic: UBB2, followed_by: '.{5}[\x00-\x10].[\x00-\x10]'}
    extensions: [.hnm, .hns, .ubb]
    checked_on: Synthetic files only.
    departures:
      - The APC description says that movies hold no sound; many do, in chunks that carver joins.
      - If the chunks hold fewer frames than the APC header declares, the count is corrected.
      - Riverworld's HNMS sound gets a notice.

  - id: zik
    description: Cryo ZIK, headerless PCM
    games: [Cryo Interactive games]
    parser: zik
    extensions: [.zik]
    checked_on: Synthetic files only.
    departures:
      - A ZIK that begins with RIFF is listed as the WAV that it is.

  - id: bf
    description: Cryo BF archive
    games: [Cryo Interactive games]
    kind: archive
    parser: cryo_bf
    magic: CryoBF
    where: start
    extensions: [.bf]
    checked_on: Synthetic files only.
    departures:
      - A BF of another layout is searched by signature, so its sounds have no names.

  - id: big
    description: Cryo BIG archive
    games: [Cryo Interactive games]
    kind: archive
    parser: cryo_big
    magic: "BigFile 1.00"
    where: start
    extensions: [.big]
    checked_on: Synthetic files only.

  - id: wss
    description: Bohemia WSS, PCM or delta-coded
    games: [Operation Flashpoint and Arma]
    parser: wss
    magic: WSS0
    followed_by: '[\x00\x04\x08]...\x01\x00'
    magic_optional: true
    extensions: [.wss]
    checked_on: >-
      Real files from mods for 8-bit and 16-bit PCM, both byte tables and mono nibbles. Synthetic
      files for 24-bit PCM, stereo nibbles, mislabelled files and files without the magic.
    departures:
      - >-
        The output is limited to 16 bits but the running sum is not, as in the engine. The wiki
        limits the sum, which leaves a lasting offset; `--wss-steps published` does as it says.
      - >-
        Encoders use two step tables and the header does not say which. carver tells them apart by
        the small codes present; `--wss-steps engine` or `upward` forces one.
      - The field at offset 24 is a size hint, never a start value.
      - Only the first byte of the coding field counts, and each channel has its own sum.

  - id: pbo
    description: Bohemia PBO archive
    games: [Operation Flashpoint and Arma]
    kind: archive
    parser: pbo
    hex: 00 73 72 65 56
    where: start
    magic_optional: true
    extensions: [.pbo, .ebo, .xbo]
    checked_on: >-
      Real archives from mods, with and without properties, and with LZSS text members.
      Compressed audio members are synthetic.
    departures:
      - The trailer's SHA-1 is not checked. An encrypted archive gets a notice.

  - id: sndd
    description: Oni .dat or .oni; PC, demo and Mac
    games: [Oni]
    kind: index
    parser: oni.level
    hex: 52 56 40 00 14 00 10 00 08 00
    offset: 10
    also:
      - {magic: 23RV, offset: 8, where: start}
    extensions: [.dat, .oni]
    companions: [.raw]
    checked_on: >-
      Files that OniSplit 0.9.99.2 wrote from synthetic tones, synthetic levels, and the hex dumps
      on OniGalore; no shipped level. MS ADPCM equals SoX, and IMA4 equals FFmpeg.
    departures:
      - Nothing in the file separates Mac from PC demo, so the level's payloads vote.
      - Every IMA4 packet header is tested, and the running sample is kept when it agrees.
      - MS ADPCM predicts with a shift, as Windows does. FFmpeg divides, and differs slightly.
      - A sound is never trimmed to its ticks, which OniSplit overstates.

  - id: sndd_ps2
    description: Oni SOUND.DAT; PS2
    games: [Oni]
    kind: index
    parser: oni.ps2
    names: [SOUND.DAT]
    companions: [.sep, .raw]
    checked_on: Synthetic files and the hex dumps on OniGalore.
    departures:
      - The rate is 16,000 Hz, which the published sizes and ticks imply, not 22,050.
      - The 32 zero bytes before each sound are dropped when decoding.

  - id: sndd_orphan
    description: Oni record in a level that lost its header
    games: [Oni]
    kind: index
    parser: oni.orphan
    hex: 08 00 00 00
    offset: 8
    followed_by: '(\x02\x00[\x01\x02]\x00.{10}\x04\x00\x20\x00|\x01\x00[\x01\x02]\x00.{10}\x10\x00)'
    where: deep
    checked_on: Synthetic files only.

  - id: wav
    description: RIFF WAVE and RF64
    parser: riff
    magic: RIFF
    followed_by: '....WAVE'
    also:
      - {magic: RF64, followed_by: '....WAVE', where: start}
    extensions: [.wav]
    checked_on: Two real MS ADPCM files, and files from FFmpeg and SoX.
    departures:
      - A `fact` count trims ADPCM only if it ends inside the last block.
      - Codecs other than integer PCM, MS ADPCM and IMA ADPCM are listed and copied.

  - id: aiff
    description: AIFF and AIFC
    parser: aiff
    magic: FORM
    followed_by: '....AIF[FC]'
    extensions: [.aif, .aiff, .aifc]
    checked_on: Three real IMA4 files, and files from FFmpeg and SoX.
    departures:
      - The length of IMA4 comes from the SSND chunk, since the count in COMM is often wrong.

  - id: vag
    description: Sony VAG, PlayStation ADPCM
    parser: vag
    magic: VAG
    followed_by: '[pi].{12}\x00[\x00-\x05]'
    also:
      - {magic: pGAV, followed_by: '.{12}(\x00[\x00-\x05]|..[\x00-\x05]\x00)'}
    extensions: [.vag]
    checked_on: Synthetic files. FFmpeg agrees within the rounding of its dividing decoder.
    departures:
      - Decoding stops at the first end flag; FFmpeg and vgmstream go on.
      - VAGi, pGAV, stereo and HEVAG files get a notice.

  - id: psx
    description: Headerless PlayStation ADPCM
    parser: psx_run
    where: deep
    sweep: true
    checked_on: Synthetic files only.
    departures:
      - Mono is assumed, at 16,000 Hz after Oni's 32 zero bytes and 22,050 Hz elsewhere.

  - id: ogg
    description: Ogg Vorbis and Opus
    parser: ogg
    hex: 4F 67 67 53 00 02
    followed_by: '\x00{8}'
    extensions: [.ogg, .ovs, .opus, .oga]
    checked_on: Three real Vorbis files, and files from FFmpeg and SoX.
    departures:
      - Each link of a chained file is a sound of its own. An Ogg with video gets a notice.

  - id: flac
    description: FLAC
    parser: flac
    magic: fLaC
    followed_by: '[\x00\x80]\x00\x00\x22'
    extensions: [.flac]
    checked_on: Files from FFmpeg and SoX.

  - id: mp3
    description: MP3 and MP2
    parser: mp3
    magic: ID3
    followed_by: '[\x02-\x04]\x00[\x00\x10\x20\x40\x80\xc0][\x00-\x7f]{4}'
    also:
      - {hex: FF, followed_by: '[\xe2\xe3\xf2-\xf5\xfa-\xfd][\x10-\xef]', where: deep}
    extensions: [.mp3, .mp2]
    checked_on: Files from FFmpeg and SoX.
    departures:
      - Without an ID3 tag it is found at the start of a file or member, or else by `--deep`.
      - The encoder's and the decoder's delay are dropped, so `frames` is the gapless length.
      - Damage inside a frame is concealed by the decoder and is not reported.

  - id: smacker
    description: Smacker movie; named, not decoded
    kind: notice
    parser: rad_video
    magic: SMK
    followed_by: '[24]..\x00\x00..\x00\x00'
    extensions: [.smk, .sss]
    checked_on: Synthetic headers only.

  - id: bink
    description: Bink movie; named, not decoded
    kind: notice
    parser: rad_video
    magic: BIK
    followed_by: '[b-k].{7}\x00.{10}\x00\x00..\x00\x00'
    also:
      - {magic: KB2, followed_by: '[a-n].{7}\x00.{10}\x00\x00..\x00\x00'}
    extensions: [.bik, .bk2, .bbb]
    checked_on: Synthetic headers only.

  - id: zip
    description: ZIP and ZIP64, stored or deflated
    kind: archive
    parser: zip
    hex: 50 4B 03 04
    where: start
    extensions: [.zip]
    checked_on: Archives from Python's zipfile.
    departures:
      - Without its directory, members are read from their local headers, with an error.

  - id: iso
    description: ISO 9660, with Joliet or Rock Ridge
    kind: archive
    parser: iso9660
    magic: CD001
    offset: 32769
    where: start
    extensions: [.iso]
    checked_on: Images from genisoimage and pycdlib.

  - id: raw_cd
    description: CD image of raw 2352-byte sectors
    kind: archive
    parser: raw_cd
    hex: 00 FF FF FF FF FF FF FF FF FF FF 00 00 02 00
    where: start
    also:
      - {hex: 00 FF FF FF FF FF FF FF FF FF FF 00, offset: 37632, where: start}
    extensions: [.bin, .img]
    checked_on: Synthetic images in Mode 1 and Mode 2 Form 1.
    departures:
      - Sector checksums are ignored. Form 2 sectors (XA audio and video) are not read.

  - id: cdda
    description: Audio tracks that a cue sheet lists
    kind: index
    parser: cue
    extensions: [.cue]
    companions: [.bin, .img]
    names_companions: true
    checked_on: Synthetic images only.
    departures:
      - A track runs from its INDEX 01 to the gap of the next; gaps are left out.
