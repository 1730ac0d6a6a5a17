# Everything that carver recognises, by family. docs/signatures.md explains the keys, and
# docs/formats.md is generated from this file. Where two entries fit the same bytes, the earlier
# is tried first. Each magic that may lie anywhere slows the search a little, so it should be long.
version: 1
signatures:
  # ---- Funcom ----

  - id: iss
    description: Funcom ISS, IMA ADPCM or PCM
    games: [The Longest Journey]
    parser: funcom.iss
    revision: 1
    magic: "IMA_ADPCM_Sound "
    followed_by: '[0-9]'
    also:
      - {magic: "Sound ", followed_by: '[^ ]{0,255} [0-9]{1,16} [01] '}
    extensions: [.iss, .isn, .ssn, .sn]
    checked_on: One shipped mono file, and synthetic stereo and PCM files.
    departures:
      - Each block's header value is its first sample. FFmpeg and ScummVM drop it.
      - The declared count ends the sound if it lies inside the last block.
      - A NUL after the name is accepted, and a short last block is decoded.
      - The PCM variant has no length. Outside a file or member of its own, its end is estimated.

  - id: xarc
    description: Funcom XARC archive, with XRC labels
    games: [The Longest Journey]
    kind: archive
    parser: funcom.xarc
    extensions: [.xarc]
    side_folder: xarc
    checked_on: Synthetic files only.
    departures:
      - There is no magic, so it counts as an XARC if its directory and members fit the file.

  # ---- Cryo ----

  - id: apc
    description: Cryo APC, IMA ADPCM
    games: [Cryo Interactive games]
    parser: cryo.apc
    magic: CRYO_APC
    followed_by: '.{10}[\x00-\x05]\x00'
    extensions: [.apc]
    checked_on: Two real files, sample for sample against the WAVs published with them.
    departures:
      - Real files have one more byte than described. It belongs to the stream only if it is zero.
      - An overflow is clamped, as described. The games wrap, which gives a full-scale click.
      - Exactly the declared frames come out. FFmpeg gives one or two more, and drifts by hundreds.

  - id: hnm
    description: Soundtrack of an HNM, HNS, UBB or UBS movie
    games: [Cryo Interactive games]
    parser: cryo.hnm
    magic: HNM
    followed_by: '[46].{5}[\x00-\x10].[\x00-\x10]'
    also:
      - {magic: HNS6, followed_by: '.{5}[\x00-\x10].[\x00-\x10]'}
      - {magic: HNS4, followed_by: '.{5}[\x00-\x10].[\x00-\x10]'}
      - {magic: UBB2, followed_by: '.{5}[\x00-\x10].[\x00-\x10]'}
      - {magic: UBS2, followed_by: '.{5}[\x00-\x10].[\x00-\x10]'}
    holds: video
    extensions: [.hnm, .hns, .ubb]
    checked_on: Synthetic files only.
    departures:
      - The APC description says that movies hold no sound; many do, in chunks that carver joins.
      - If the chunks hold fewer frames than the APC header declares, the count is corrected.
      - Riverworld's HNMS sound gets a notice.

  - id: zik
    description: Cryo ZIK, headerless PCM
    games: [Cryo Interactive games]
    parser: cryo.zik
    extensions: [.zik]
    checked_on: Synthetic files only.
    departures:
      - A ZIK that begins with RIFF is listed as the WAV that it is.

  - id: bf
    description: Cryo BF archive
    games: [Cryo Interactive games]
    kind: archive
    parser: cryo.bf
    magic: CryoBF
    followed_by: '.{10}\x00{8}'
    also:
      - {magic: CryoBF, where: start}
    extensions: [.bf]
    checked_on: Synthetic files only.
    departures:
      - A BF of another layout is searched by signature, so its sounds have no names.

  - id: big
    description: Cryo BIG archive
    games: [Cryo Interactive games]
    kind: archive
    parser: cryo.big
    magic: "BigFile 1.00"
    extensions: [.big]
    checked_on: Synthetic files only.

  # ---- Bohemia ----

  - id: wss
    description: Bohemia WSS, PCM or delta-coded
    games: [Operation Flashpoint and Arma]
    parser: bohemia.wss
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
    parser: bohemia.pbo
    hex: 00 73 72 65 56
    followed_by: '\x00{12}'
    also:
      - {hex: 00 73 72 65 56, where: start}
    magic_optional: true
    extensions: [.pbo, .ebo, .xbo]
    checked_on: >-
      Real archives from mods, with and without properties, and with LZSS text members.
      Compressed audio members are synthetic.
    departures:
      - The trailer's SHA-1 is not checked. An encrypted archive gets a notice.

  # ---- Oni ----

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

  # ---- PlayStation ----

  - id: vag
    description: Sony VAG, PlayStation ADPCM
    parser: sony.vag
    revision: 1
    magic: VAG
    followed_by: '[pi].{12}\x00[\x00-\x05]'
    also:
      - {magic: pGAV, followed_by: '.{12}(\x00[\x00-\x05]|..[\x00-\x05]\x00)'}
    extensions: [.vag]
    checked_on: One real VAGi, and synthetic files. FFmpeg agrees within the rounding of its decoder.
    departures:
      - Decoding stops at the first end flag, unless that only ends a chunk of a stream.
      - pGAV, stereo VAGp and HEVAG files get a notice.

  - id: psx
    description: Headerless PlayStation ADPCM
    parser: sony.psx_run
    where: deep
    sweep: true
    checked_on: Synthetic files only.
    departures:
      - Mono is assumed, at 16,000 Hz after Oni's 32 zero bytes and 22,050 Hz elsewhere.

  # ---- FMOD ----

  - id: fsb5
    description: FMOD sound bank 5
    kind: index
    parser: fmod.fsb5
    engine: FMOD
    magic_optional: true
    magic: FSB5
    followed_by: '[\x00\x01]\x00{3}'
    extensions: [.fsb]
    checked_on: Real banks for PCM, IMA, GameCube ADPCM, FADPCM, MPEG and Vorbis. The other codecs and surround sound are synthetic.
    departures:
      - Vorbis gets its headers back from a table that `tools/fmod_setups.py` makes with libvorbis.
      - MPEG with more than two channels is several streams, which are decoded into one WAV.
      - A `.fsb` that does not begin with FSB is taken to be encrypted, and gets a notice.

  - id: fsb4
    description: FMOD sound bank 3 and 4
    kind: index
    parser: fmod.fsb4
    engine: FMOD
    magic: FSB4
    followed_by: '.{12}\x00\x00\x04\x00'
    also:
      - {magic: FSB3, followed_by: '.{12}[\x00\x01]\x00\x03\x00'}
    extensions: [.fsb]
    checked_on: One real FSB4 of PCM. FSB3 and the other codecs are synthetic.

  - id: fev
    description: FMOD Studio bank
    kind: index
    parser: fmod.studio
    engine: FMOD
    magic: RIFF
    followed_by: '....FEV '
    extensions: [.bank]
    checked_on: Eight real banks.

  # ---- Wwise ----

  - id: wem
    description: Wwise sound
    parser: wwise.wem
    engine: Wwise
    magic: RIFF
    followed_by: '....WAVE([^f]|fmt (....(\xff\xff|\xf0\xff|\x11\x83|[\x39-\x41]\x30|\xc0\xaa|[\xfb\xfc]\xff)|[\x18\x28]\x00{3}(\xfe\xff|[\x01\x02\x69]\x00)|....\x02\x00.{10}\x00\x00|....\x02\x00.{14}[\x3a\x68]\x00))'
    also:
      - {magic: RIFX, followed_by: '....WAVE'}
    extensions: [.wem]
    checked_on: Real files for PCM, IMA, PTADPCM, Vorbis and Opus; the Vorbis packets equal wem2ogg's. Big-endian files and the other layouts are synthetic.
    departures:
      - Vorbis needs wem2ogg, which has no wheel for macOS or ARM, and only the codebooks of 2012 on. Without them the `.wem` is copied.
      - Surround Vorbis keeps Wwise's channel order, with a warning.

  - id: bnk
    description: Wwise bank
    kind: archive
    parser: wwise.packages:bank
    engine: Wwise
    magic: BKHD
    followed_by: '.\x00\x00\x00|\x00\x00\x00.'
    extensions: [.bnk]
    checked_on: Real banks of versions 56 to 154. Stubs are synthetic.
    departures:
      - A prefetch stub gives no file. A notice counts those whose whole sound was not found.

  - id: pck
    description: Wwise package
    kind: archive
    parser: wwise.packages:package
    engine: Wwise
    magic: AKPK
    followed_by: '....(\x01\x00\x00\x00|\x00\x00\x00\x01)'
    extensions: [.pck]
    checked_on: Two real packages. Stream tables are synthetic.

  - id: wwise_names
    description: Wwise's lists of names
    kind: labels
    parser: wwise.names
    engine: Wwise
    companions: [.wem, .bnk, .pck]
    names_companions: true
    extensions: [.xml, .json, .txt]
    checked_on: Real lists of all three kinds.
    departures:
      - In one folder, XML wins over JSON, and that over text.

  # ---- XACT and XNA ----

  - id: xwb
    description: XACT wave bank
    kind: index
    parser: xact.wave_bank
    engine: XACT
    magic: WBND
    followed_by: '[\x01-\x3f]\x00{3}'
    also:
      - {magic: DNBW, followed_by: '\x00{3}[\x01-\x3f]'}
    extensions: [.xwb]
    checked_on: Seven real banks of versions 43 and 46. Older versions are synthetic.
    departures:
      - xWMA and XMA end a little short of their declared length, and are padded with silence.

  - id: xsb
    description: XACT sound bank, for its cue names
    kind: labels
    parser: xact.sound_bank
    engine: XACT
    companions: [.xwb]
    names_companions: true
    magic: SDBK
    where: start
    also:
      - {magic: KBDS, where: start}
    extensions: [.xsb]
    checked_on: Three real banks. Variations are synthetic.

  - id: xwma
    description: xWMA and XMA2
    parser: xact.xwma
    magic: RIFF
    followed_by: '....(XWMA|WAVE(fmt ....[\x61\x62\x66]\x01|[^f]))'
    also:
      - {magic: RIFX, followed_by: '....(XWMA|WAVE)'}
    extensions: [.xwm, .xwma, .xma]
    checked_on: Real files of both.

  - id: xnb
    description: XNA content with a sound effect
    kind: index
    parser: xact.xnb
    engine: XNA
    magic: XNB
    followed_by: '[A-Za-z][\x03-\x05]'
    where: start
    extensions: [.xnb]
    checked_on: Eight real files. LZ4 and Xbox files are synthetic.
    departures:
      - LZX compression gets a notice.

  # ---- CRI ----

  - id: adx
    description: CRI ADX
    parser: cri.adx
    engine: CRIWARE
    hex: 03 12 04
    offset: 4
    followed_by: '[\x01-\x08]\x00[\x00-\x02].{8}[\x03-\x05]'
    also:
      - {hex: 80 00, followed_by: '..[\x02-\x04\x10\x11]', where: start}
    extensions: [.adx, .ahx]
    checked_on: Four real files of version 3. Version 4 and loops are synthetic.
    departures:
      - The scale counts from 1, and version 3 shifts each product by itself. FFmpeg does neither.
      - Encrypted files and AHX get a notice.

  - id: hca
    description: CRI HCA
    parser: cri.hca
    engine: CRIWARE
    hex: 48 43 41 00
    followed_by: '[\x01-\x03]...[f\xe6]'
    also:
      - {hex: C8 C3 C1 00, followed_by: '[\x01-\x03]...[f\xe6]'}
    extensions: [.hca]
    checked_on: Sixteen real sounds.
    departures:
      - A keyed file is copied, with a notice.

  - id: awb
    description: CRI wave bank
    kind: archive
    parser: cri.awb
    engine: CRIWARE
    magic: AFS2
    followed_by: '[\x01\x02][\x02\x04\x08][\x02\x04]\x00'
    extensions: [.awb]
    checked_on: Real banks, loose and inside an ACB.

  - id: acb
    description: CRI cue sheet
    kind: index
    parser: cri.acb
    engine: CRIWARE
    companions: [.awb]
    magic: "@UTF"
    followed_by: '....\x00[\x00\x01]'
    extensions: [.acb]
    checked_on: Three real files.

  - id: afs
    description: CRI AFS archive
    kind: archive
    parser: cri.afs
    engine: CRIWARE
    hex: 41 46 53 00
    followed_by: '..\x00\x00'
    extensions: [.afs]
    checked_on: Synthetic files only.

  - id: cpk
    description: CRI CPK archive, with CRILAYLA
    kind: archive
    parser: cri.cpk
    engine: CRIWARE
    magic: "CPK "
    followed_by: '.{8}\x00{4}(@UTF|\x1f\x9e\xf3\xf5)'
    extensions: [.cpk]
    checked_on: Synthetic files only.

  # ---- Standard audio ----

  - id: wav
    description: RIFF WAVE, RIFX and RF64
    parser: standard.riff
    revision: 1
    magic: RIFF
    followed_by: '....WAVE'
    also:
      - {magic: RIFX, followed_by: '....WAVE'}
      - {magic: RF64, followed_by: '....WAVE', where: start}
    extensions: [.wav]
    checked_on: Real files from six games, two real MS ADPCM files, and files from FFmpeg and SoX.
    departures:
      - A `fact` count trims ADPCM only if it ends inside the last block.
      - A size that is 0, too large or lacks its pad byte gets a warning, and the WAV is written anew.
      - MP3, GSM and AC-3 are copied, and converted by `--to`. ATRAC and the like are only copied.

  - id: aiff
    description: AIFF and AIFC
    parser: standard.aiff
    revision: 1
    magic: FORM
    followed_by: '....AIF[FC]'
    extensions: [.aif, .aiff, .aifc]
    checked_on: Three real IMA4 files, and files from FFmpeg and SoX.
    departures:
      - The length comes from the SSND chunk, since the count in COMM is often wrong.

  - id: ogg
    description: Ogg Vorbis and Opus
    parser: standard.ogg
    revision: 1
    hex: 4F 67 67 53 00 02
    followed_by: '\x00{8}'
    extensions: [.ogg, .ovs, .opus, .oga]
    checked_on: Real files from six games, and files from FFmpeg and SoX.
    departures:
      - Each link of a chained file is a sound of its own. An Ogg with video gets a notice.
      - Padding between pages, a Skeleton stream, a missing end and a late start are accepted.
      - Surround sound is decoded in WAV's channel order.

  - id: flac
    description: FLAC
    parser: standard.flac
    revision: 1
    magic: fLaC
    followed_by: '[\x00\x80]\x00\x00\x22'
    also:
      - {hex: FF, followed_by: '[\xf8\xf9][\x10-\xff]', where: start}
    extensions: [.flac]
    checked_on: Files from FFmpeg, SoX and the reference encoder, of 8 to 32 bits.
    departures:
      - A file of bare frames gets a header. A change of rate is copied whole, and resampled by `--to`.

  - id: mp3
    description: MP3 and MP2
    parser: standard.mp3
    revision: 1
    magic: ID3
    followed_by: '[\x02-\x04]\x00.[\x00-\x7f]{4}'
    also:
      - {hex: FF, followed_by: '[\xe2\xe3\xf2-\xf5\xfa-\xfd][\x10-\xef]', where: deep}
    magic_optional: true
    extensions: [.mp3, .mp2]
    checked_on: The 6,745 clips of Flight of the Amazon Queen, and files from FFmpeg and SoX.
    departures:
      - Without an ID3 tag it is found at the start of a file or member, or else by `--deep`.
      - Stray bytes are skipped, with a warning. A tag, a Xing or VBRI frame or a fresh start begins a new sound.
      - The encoder's and the decoder's delay are dropped, so `frames` is the gapless length.
      - Damage inside a frame is concealed by the decoder. Layer I and free bit rates are not read.

  - id: wavpack
    description: WavPack
    parser: standard.wavpack
    magic: wvpk
    followed_by: '..[\x00-\x0f]\x00[\x02-\x10]\x04'
    extensions: [.wv]
    checked_on: Real files from Teeworlds, and files from the reference encoder.

  # ---- Movies ----

  - id: smacker
    description: Smacker movie; named, not decoded
    kind: notice
    parser: rad
    magic: SMK
    followed_by: '[24]..\x00\x00..\x00\x00'
    holds: video
    extensions: [.smk, .sss]
    checked_on: Synthetic headers only.

  - id: bink
    description: Bink movie; named, not decoded
    kind: notice
    parser: rad
    magic: BIK
    followed_by: '[b-k].{7}\x00.{10}\x00\x00..\x00\x00'
    also:
      - {magic: KB2, followed_by: '[a-n].{7}\x00.{10}\x00\x00..\x00\x00'}
    holds: video
    extensions: [.bik, .bk2, .bbb]
    checked_on: Synthetic headers only.

  # ---- Discs ----

  - id: iso
    description: ISO 9660, with Joliet or Rock Ridge
    kind: archive
    parser: discs.iso9660
    magic: CD001
    offset: 32769
    followed_by: '\x01'
    extensions: [.iso]
    checked_on: Images from genisoimage and pycdlib.

  - id: raw_cd
    description: CD image of raw sectors
    kind: archive
    parser: discs.raw_cd
    hex: 00 FF FF FF FF FF FF FF FF FF FF 00
    followed_by: '[\x00-\x99][\x00-\x59][\x00-\x74][\x00-\x02]'
    also:
      - {hex: 00 FF FF FF FF FF FF FF FF FF FF 00, offset: 37632, where: start}
      - {magic: CD001, offset: 37385, followed_by: '\x01'}
    extensions: [.bin, .img, .gog, .mdf]
    checked_on: Synthetic images of 2,336, 2,352 and 2,448 bytes a sector, also of two sessions.
    departures:
      - Sector checksums are ignored. A file with XA audio is read as whole sectors.

  - id: cdda
    description: Audio tracks that a cue sheet lists
    kind: index
    parser: discs.cue
    revision: 1
    extensions: [.cue, .ins, .inst, .dat]
    companions: [.bin, .img, .gog, .iso, .mdf, .raw, .wav]
    names_companions: true
    checked_on: Synthetic images only.
    departures:
      - A track runs from its INDEX 01 to the gap of the next; gaps are left out.
      - A WAV of CD audio is split too. Data sectors are never written as audio.

  # ---- General archives and compressors ----

  - id: zip
    description: ZIP and ZIP64, stored or deflated
    kind: archive
    parser: packages.zip
    hex: 50 4B 03 04
    extensions: [.zip]
    checked_on: Real archives from games, and archives from Python's zipfile, against unzip.
    departures:
      - Without its directory, members are read from their local headers, with an error.
      - A stored member's CRC is checked when it is written whole; a deflated one's by the scan.

  - id: tar
    description: tar
    kind: archive
    parser: packages.tar
    magic: ustar
    offset: 257
    followed_by: '\x0000|  \x00'
    extensions: [.tar]
    checked_on: Archives from Python's tarfile and GNU tar, against tar.
    departures:
      - Symbolic links are left out; a hard link gives its file again.

  - id: gzip
    description: gzip
    kind: archive
    parser: packages.compressors:gzip
    solid: true
    hex: 1F 8B 08
    followed_by: '[\x00-\x1f]'
    where: start
    extensions: [.gz, .tgz]
    checked_on: Streams from Python, and a real Unity WebGL build.

  - id: bzip2
    description: bzip2
    kind: archive
    parser: packages.compressors:bzip2
    solid: true
    magic: "1AY&SY"
    offset: 4
    extensions: [.bz2, .tbz, .tbz2]
    checked_on: Streams from Python and from the reference tool.

  - id: xz
    description: xz
    kind: archive
    parser: packages.compressors:xz
    solid: true
    hex: FD 37 7A 58 5A 00
    followed_by: '\x00[\x00-\x0a]'
    extensions: [.xz, .txz]
    checked_on: Streams from Python and from the reference tool.

  - id: zstd
    description: Zstandard
    kind: archive
    parser: packages.compressors:zstd
    solid: true
    hex: 28 B5 2F FD
    where: start
    extensions: [.zst, .tzst]
    checked_on: Streams from Python and from the reference tool.

  - id: brotli
    description: Brotli
    kind: archive
    parser: packages.compressors:brotli
    solid: true
    magic_optional: true
    magic: "UnityWeb Compressed Content (brotli)"
    offset: 3
    where: start
    extensions: [.br]
    checked_on: Real Unity WebGL builds.

  # ---- Pictures and fonts, which are not searched ----

  - id: png
    description: PNG picture
    kind: resource
    parser: pictures:png
    holds: image
    hex: 89 50 4E 47 0D 0A 1A 0A
    where: resources
    extensions: [.png]
    checked_on: Real files from games.

  - id: jpg
    description: JPEG picture
    kind: resource
    parser: pictures:jpeg
    holds: image
    hex: FF D8 FF
    followed_by: '[\xdb\xc0\xc4\xe0-\xef\xfe]'
    where: resources
    extensions: [.jpg, .jpeg]
    checked_on: Real files from games.

  - id: dds
    description: DDS texture
    kind: resource
    parser: pictures:sized
    holds: image
    hex: 44 44 53 20 7C 00 00 00
    where: resources
    extensions: [.dds]
    checked_on: Synthetic files only.

  - id: bmp
    description: BMP picture
    kind: resource
    parser: pictures:sized
    holds: image
    magic: BM
    followed_by: '.{10}\x00\x00[\x0c\x28\x34\x38\x40\x6c\x7c]\x00{3}'
    where: start
    extensions: [.bmp]
    checked_on: Synthetic files only.

  - id: webp
    description: WebP picture
    kind: resource
    parser: pictures:sized
    holds: image
    magic: RIFF
    followed_by: '....WEBP'
    where: start
    extensions: [.webp]
    checked_on: Synthetic headers only.

  - id: gif
    description: GIF picture
    kind: resource
    parser: pictures:by_name
    holds: image
    magic: GIF8
    followed_by: '[79]a'
    where: start
    extensions: [.gif]
    checked_on: Synthetic headers only.

  - id: ktx
    description: KTX texture
    kind: resource
    parser: pictures:by_name
    holds: image
    hex: AB 4B 54 58 20
    where: start
    extensions: [.ktx, .ktx2]
    checked_on: Synthetic headers only.

  - id: vtf
    description: Valve texture
    kind: resource
    parser: pictures:by_name
    holds: image
    hex: 56 54 46 00 07 00 00 00
    where: start
    extensions: [.vtf]
    checked_on: Synthetic headers only.

  - id: tga
    description: Targa picture
    kind: resource
    parser: pictures:tga
    holds: image
    extensions: [.tga]
    checked_on: Synthetic files only.

  - id: ttf
    description: TrueType, OpenType or WOFF font
    kind: resource
    parser: pictures:sized
    holds: font
    hex: 00 01 00 00 00
    followed_by: '[\x04-\x40].{6}[ -~]{4}'
    where: start
    also:
      - {magic: OTTO, followed_by: '\x00', where: start}
      - {magic: wOF, followed_by: '[F2]', where: start}
    extensions: [.ttf, .otf, .woff, .woff2]
    checked_on: Real files from games.
