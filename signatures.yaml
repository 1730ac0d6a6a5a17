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
    followed_by: '[pi2].{12}\x00[\x00-\x05]'
    also:
      - {magic: pGAV, followed_by: '.{12}(\x00[\x00-\x05]|..[\x00-\x05]\x00)'}
    extensions: [.vag]
    checked_on: One real VAGi. The other variants are synthetic, and vgmstream agrees.
    departures:
      - Decoding stops at the first end flag, unless that only ends a chunk of a stream.
      - HEVAG gets a notice, and so does a stereo VAGp that does not show its interleave.

  - id: psx
    description: Headerless PlayStation ADPCM
    parser: sony.psx_run
    where: deep
    sweep: true
    checked_on: The bodies of 51 real banks, without their headers. 952 of their 1,102 waves are found, sample for sample, and nothing else. All but 5 of the rest have about 2,000 samples or fewer.
    departures:
      - Mono is assumed, at 16,000 Hz after Oni's 32 zero bytes and 22,050 Hz elsewhere.

  - id: xa
    description: CD-XA audio, also in STR movies
    kind: index
    parser: sony.xa
    revision: 1
    magic_optional: true
    hex: 00 FF FF FF FF FF FF FF FF FF FF 00
    followed_by: '...\x02..[\x24\x25\x64\x65\xa4\xa5\xe4\xe5]'
    also:
      - {hex: 00 FF FF FF FF FF FF FF FF FF FF 00, followed_by: '...\x02', where: start}
      - {magic: RIFF, followed_by: '....CDXA'}
      - {hex: 01, followed_by: '(.[\x08-\xff].)\x01\1', where: start}
      - {hex: 00, followed_by: '(.[\x08-\xff].)\x00\1', where: start}
    extensions: [.xa, .str]
    checked_on: Three real files of 2,336-byte sectors. Raw sectors, 8-bit sound and discs are synthetic, against FFmpeg.
    departures:
      - One sound is one file and channel up to its end mark. FFmpeg runs on past that.
      - A copy made at 2,048 bytes a sector has lost part of the sound, and gets a notice.
      - A sound also ends where its channel takes another file number, as in vgmstream.

  - id: vab
    description: VAB bank, joined or split
    kind: index
    parser: sony.vab
    companions: [.vb]
    magic: pBAV
    followed_by: '[\x05-\x07\x20]\x00{3}'
    extensions: [.vab, .vh]
    checked_on: 52 real split banks. vgmstream plays the first wave of each, and agrees until a sample clips. The joined form is synthetic, and vgmstream agrees.
    departures:
      - No rate is stored, so 22,050 Hz is assumed. vgmstream plays middle C instead, which suits effects but not instruments.

  - id: sshd
    description: The PlayStation 2's SShd stream
    parser: sony.streams:sshd
    magic: SShd
    followed_by: '.{28}SSbd'
    extensions: [.ads, .ss2]
    checked_on: Synthetic files, on which vgmstream agrees.
    departures:
      - Loop points are not read, since each studio gave them a unit of its own.

  - id: hd_bd
    description: The PlayStation 2's bank, split or joined
    kind: index
    parser: sony.hd_bd
    companions: [.bd]
    magic: IECSsreV
    followed_by: '.{8}IECSdaeH'
    extensions: [.hd, .hbd]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: msf
    description: The PlayStation 3's MSF stream
    parser: sony.streams:msf
    magic: MSF
    followed_by: '[\x01\x0205C]\x00\x00\x00[\x00-\x07]\x00\x00\x00[\x01-\x08]'
    extensions: [.msf]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: pbp
    description: PSP package
    kind: archive
    parser: sony.packages:pbp
    hex: 00 50 42 50
    where: start
    extensions: [.pbp]
    checked_on: 38 real PBPs of PSP homebrew, none of which holds a sound.
    departures:
      - An encrypted or packed disc image in it gets a notice.

  - id: cso
    description: Compressed PSP disc image
    kind: archive
    parser: sony.cso
    magic: CISO
    where: start
    also:
      - {magic: ZISO, where: start}
    extensions: [.cso, .zso]
    checked_on: An image from ciso. Version 2 and ZSO are synthetic.

  - id: psarc
    description: PlayStation archive
    kind: archive
    parser: sony.packages:psarc
    hex: 50 53 41 52 00 01
    where: start
    extensions: [.psarc]
    checked_on: An archive that psas-psarc wrote. LZMA is synthetic. The one real archive to be had is encrypted, and gets its notice.
    departures:
      - One whose table is encrypted gets a notice.

  # ---- Nintendo ----

  - id: brstm
    description: The Wii's stream
    parser: nintendo.streams:brstm
    magic: RSTM
    followed_by: '(\xfe\xff|\xff\xfe).{6}\x00'
    extensions: [.brstm]
    checked_on: Two real files and one that is cut. PCM and version 0.1 are synthetic, and vgmstream agrees.
    departures:
      - All tracks come out as the channels of one sound, in their stored order.
      - A little-endian file is read too, which vgmstream and FFmpeg refuse.

  - id: bfstm
    description: The stream of the 3DS, the Wii U and the Switch
    parser: nintendo.streams:bfstm
    magic: FSTM
    followed_by: '(\xfe\xff|\xff\xfe)'
    also:
      - {magic: CSTM, followed_by: '(\xfe\xff|\xff\xfe)'}
      - {magic: FSTP, followed_by: '(\xfe\xff|\xff\xfe)', where: start}
      - {magic: CSTP, followed_by: '(\xfe\xff|\xff\xfe)', where: start}
    extensions: [.bfstm, .bcstm, .bfstp, .bcstp]
    checked_on: Two real files.
    departures:
      - A prefetch file holds only the start of a stream, and gives no sound.
      - Camelot's own IMA gets a notice.

  - id: brwav
    description: The Wii's wave, and BNS, a disc's jingle
    parser: nintendo.waves:brwav
    magic: RWAV
    followed_by: '(\xfe\xff|\xff\xfe)'
    also:
      - {hex: 42 4E 53 20 FE FF, followed_by: '\x01'}
    extensions: [.brwav, .bns]
    checked_on: One real BNS. BRWAV is synthetic, and vgmstream agrees.

  - id: bfwav
    description: The wave of the 3DS, the Wii U and the Switch
    parser: nintendo.waves:bfwav
    magic: FWAV
    followed_by: '(\xfe\xff|\xff\xfe)'
    also:
      - {magic: CWAV, followed_by: '(\xfe\xff|\xff\xfe)'}
    extensions: [.bfwav, .bcwav]
    checked_on: Eight real files in all four codecs, and the waves of a real BARS.

  - id: bwav
    description: The Switch's newer wave
    parser: nintendo.waves:bwav
    magic: BWAV
    followed_by: '(\xfe\xff|\xff\xfe)'
    extensions: [.bwav]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: switch_opus
    description: The Switch's Opus
    parser: nintendo.switch_opus
    magic_optional: true
    hex: 01 00 00 80 18 00 00 00
    extensions: [.lopus, .opus]
    checked_on: Synthetic files, on which vgmstream agrees.
    departures:
      - A publisher's own header in front is passed over, and any loop points in it are not read.

  - id: dsp
    description: The GameCube's DSP file
    parser: nintendo.dsp
    hex: 00 00
    offset: 8
    followed_by: '[\x13-\xbb].\x00[\x00\x01]\x00\x00.{44}\x00\x00\x00[\x00-\x7f]'
    where: start
    extensions: [.dsp]
    checked_on: Synthetic files, on which vgmstream agrees.
    departures:
      - There is no magic, so the header must agree with itself and with the first frame.
      - Stereo in two files comes out as two sounds. Stereo in one file gets a notice.

  - id: mcadpcm
    description: Skyrim's sound on the Switch
    parser: nintendo.dsp:mcadpcm
    extensions: [.mcadpcm]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: ast
    description: The GameCube's AST stream
    parser: nintendo.gamecube:ast
    magic: STRM
    followed_by: '.{60}BLCK'
    also:
      - {magic: MRTS, followed_by: '.{60}KCLB', where: start}
    extensions: [.ast]
    checked_on: One real file of AFC that is cut. PCM is synthetic, and vgmstream agrees.

  - id: hps
    description: HAL's stream
    parser: nintendo.gamecube:hps
    hex: 20 48 41 4C 50 53 54 00
    extensions: [.hps]
    checked_on: One real file.
    departures:
      - The length is that of the blocks. vgmstream goes by the header, and loses the real file's last eighth.

  - id: thp
    description: The sound of a THP movie
    parser: nintendo.gamecube:thp
    holds: video
    hex: 54 48 50 00 00 01
    followed_by: '[\x00\x10]\x00'
    extensions: [.thp]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: swav
    description: The DS's wave
    parser: nintendo.ds_sounds:swav
    magic: SWAV
    followed_by: '\xff\xfe......\x10\x00..DATA'
    extensions: [.swav]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: swar
    description: The DS's bank of waves
    kind: index
    parser: nintendo.ds_sounds:swar
    magic: SWAR
    followed_by: '\xff\xfe......\x10\x00..DATA'
    extensions: [.swar]
    checked_on: One real bank of 105 IMA waves. PCM is synthetic.
    departures:
      - vgmstream drops the first four bytes of a PCM wave, and carver keeps them.

  - id: strm
    description: The DS's stream
    parser: nintendo.ds_sounds:strm
    magic: STRM
    followed_by: '\xff\xfe......\x10\x00..HEAD'
    extensions: [.strm]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: sseq
    description: The DS's sequenced music, which is copied
    parser: nintendo.ds_sounds:sseq
    magic: SSEQ
    followed_by: '\xff\xfe......\x10\x00..DATA'
    extensions: [.sseq]
    checked_on: Synthetic files, on which ndspy agrees.

  - id: sdat
    description: The DS's sound archive
    kind: archive
    parser: nintendo.sdat
    hex: 53 44 41 54 FF FE
    extensions: [.sdat]
    checked_on: Files that ndspy wrote.
    departures:
      - Waves have no names, so they take that of their bank and a number.

  - id: bars
    description: Named waves of the Wii U and the Switch
    kind: archive
    parser: nintendo.bars
    magic: BARS
    followed_by: '....(\xfe\xff|\xff\xfe)'
    extensions: [.bars]
    checked_on: One real file.
    departures:
      - A wave that two names share is written once, under both names joined by `+`.

  - id: gamecube
    description: GameCube disc
    kind: archive
    parser: nintendo.archives:gamecube_disc
    hex: C2 33 9F 3D
    offset: 28
    where: start
    extensions: [.gcm]
    checked_on: A synthetic image, in which Wiimm's ISO Tools list the same files.

  - id: nds
    description: DS ROM
    kind: archive
    parser: nintendo.roms:ds_rom
    magic_optional: true
    hex: 56 CF
    offset: 348
    where: start
    extensions: [.nds, .srl]
    checked_on: Files that ndspy wrote.

  - id: romfs
    description: The 3DS's RomFS
    kind: archive
    parser: nintendo.roms:romfs
    hex: 49 56 46 43 00 00 01 00
    checked_on: One real file, which holds no sound, and a synthetic one on which pyctr agrees.

  - id: u8
    description: The Wii's archive, also in a banner
    kind: archive
    parser: nintendo.archives:u8
    hex: 55 AA 38 2D 00 00 00 20
    also:
      - {magic: IMET, offset: 64, where: start}
      - {magic: IMET, offset: 128, where: start}
    checked_on: One real banner, with the archives in it.

  - id: imd5
    description: The header of a file in a Wii banner
    kind: index
    parser: nintendo.compression:imd5
    holds: other
    magic: IMD5
    followed_by: '....\x00{8}'
    where: start
    checked_on: One real banner.

  - id: rarc
    description: The GameCube's archive
    kind: archive
    parser: nintendo.archives:rarc
    magic: RARC
    followed_by: '....\x00\x00\x00\x20'
    extensions: [.rarc]
    checked_on: One real file, which is empty, and synthetic ones.

  - id: sarc
    description: The archive of the 3DS, the Wii U and the Switch
    kind: archive
    parser: nintendo.archives:sarc
    magic: SARC
    followed_by: '..(\xfe\xff|\xff\xfe).{12}SFAT'
    extensions: [.sarc]
    checked_on: One real file without sound, and one that oead wrote.

  - id: narc
    description: The DS's archive
    kind: archive
    parser: nintendo.roms:narc
    magic: NARC
    followed_by: '(\xfe\xff|\xff\xfe).{10}BTAF'
    extensions: [.narc]
    checked_on: Files that ndspy wrote.

  - id: yaz0
    description: Yaz0 compression
    kind: archive
    parser: nintendo.compression:yaz0
    solid: true
    magic: Yaz0
    followed_by: '[\x00-\x3f]...\x00...\x00{4}'
    extensions: [.szs]
    checked_on: One real file, and one that oead wrote.

  - id: lz77
    description: LZ10 and LZ11 compression
    kind: archive
    parser: nintendo.compression:lz
    solid: true
    magic: LZ77
    followed_by: '[\x10\x11]'
    where: start
    also:
      - {hex: 10, followed_by: '(?!\x00{3})...[\x00-\x7f]', where: start}
      - {hex: 11, followed_by: '(?!\x00{3})...[\x00-\x7f]', where: start}
    extensions: [.lz, .lz77]
    checked_on: The files of one real banner, and LZ10 that ndspy wrote. LZ11 is synthetic.
    departures:
      - There is no magic, so a stream counts only if it ends where its file does.

  # ---- Electronic Arts ----

  - id: ea_schl
    description: SCHl stream
    parser: ea.schl
    magic: SCHl
    followed_by: '.{4}(.{4})?(PT|GSTR)'
    extensions: [.sng]
    checked_on: Synthetic files, on which vgmstream agrees.
    departures:
      - MicroTalk and EA's Layer 3 are copied, with a notice.

  - id: ea_bnk
    description: BNKl bank
    kind: index
    parser: ea.bnk
    magic: BNKl
    followed_by: '[\x02\x04\x05]\x00'
    also:
      - {magic: BNKb, followed_by: '[\x02\x04\x05]\x00'}
    checked_on: The banks of one real archive, in PCM. Other codecs are synthetic, and vgmstream agrees.
    departures:
      - Every layer of a slot is a sound. vgmstream gives only the first.

  - id: ea_eacs
    description: EACS sound, bank and stream
    kind: index
    parser: ea.eacs
    magic_optional: true
    magic: 1SNh
    followed_by: '....EACS'
    also:
      - {magic: EACS, where: start}
    extensions: [.eas, .bnk]
    checked_on: Two real banks. The stream is synthetic, and vgmstream agrees.
    departures:
      - Stereo in a bank keeps both channels. vgmstream gives the left one twice.

  - id: ea_snr
    description: SNR, SNS and SPS
    kind: index
    parser: ea.snr
    magic_optional: true
    companions: [.sns]
    hex: 48 00 00
    followed_by: '[\x0c-\x40][\x12-\x1f]'
    where: start
    extensions: [.snr, .sps]
    checked_on: Synthetic files, on which vgmstream agrees.
    departures:
      - XAS and PCM are decoded. The other codecs are copied, with a notice.

  - id: maxis_xa
    description: Maxis's XA
    parser: ea.maxis_xa
    hex: 58 41 49 00
    followed_by: '....\x01\x00[\x01\x02]\x00'
    also:
      - {hex: 58 41 4A 00, followed_by: '....\x01\x00[\x01\x02]\x00', where: anywhere}
      - {hex: 58 41 00 00, followed_by: '....\x01\x00[\x01\x02]\x00', where: start}
    extensions: [.xa]
    checked_on: One real file.

  - id: ea_big
    description: BIG and VIV archive
    kind: archive
    parser: ea.big
    magic: BIGF
    followed_by: '....\x00[\x00-\x0f]..[\x00-\x0f]'
    also:
      - {magic: BIG4, followed_by: '....\x00', where: start}
    extensions: [.viv]
    checked_on: One real archive.

  - id: refpack
    description: RefPack compression
    kind: archive
    parser: ea.big:refpack
    solid: true
    hex: 10 FB
    where: start
    also:
      - {hex: 11 FB, where: start}
      - {hex: 90 FB, where: start}
      - {hex: 91 FB, where: start}
    extensions: [.qfs]
    checked_on: One real file, which holds a picture, and synthetic ones.

  # ---- Xbox and Square Enix ----

  - id: xiso
    description: Xbox and Xbox 360 disc
    kind: archive
    parser: xbox
    magic: "MICROSOFT*XBOX*MEDIA"
    offset: 65536
    extensions: [.xiso]
    checked_on: One image that extract-xiso wrote. A dump of a whole disc is synthetic.

  - id: scd
    description: Square Enix's SCD
    kind: index
    parser: square
    magic: SEDBSSCF
    extensions: [.scd]
    checked_on: Two real files of Vorbis, and a real entry of MS ADPCM. The other codecs are synthetic, and vgmstream agrees on PCM, PSX and DSP.
    departures:
      - Encrypted Vorbis gets a notice, and ATRAC9 is copied.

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
    revision: 1
    engine: FMOD
    magic: FSB4
    followed_by: '.{12}\x00\x00\x04\x00'
    also:
      - {magic: FSB3, followed_by: '.{12}[\x00\x01]\x00\x03\x00'}
    extensions: [.fsb]
    checked_on: One real FSB4 of PCM. FSB3 and the other codecs are synthetic.
    departures:
      - As in vgmstream, aligned banks align every sound but the first, and loop points hold unless looping is switched off.
      - 32-bit float sounds are read as floats. vgmstream reads them as 16-bit.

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
    revision: 1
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
    followed_by: '..[\x00-\x0f]\x00|\x00[\x00-\x0f]..'
    extensions: [.bnk]
    checked_on: Real banks of versions 56 to 154. Stubs and banks up to version 26 are synthetic.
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
    revision: 1
    engine: XACT
    magic: WBND
    followed_by: '[\x01-\x3f\x87]\x00{3}|\x00\x00\x01\x00'
    also:
      - {magic: DNBW, followed_by: '\x00{3}[\x01-\x3f\x87]|\x00\x01\x00\x00'}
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
    revision: 1
    engine: XNA
    magic: XNB
    followed_by: '[A-Za-z][\x03-\x05]'
    where: start
    extensions: [.xnb]
    checked_on: Eight real files. LZ4 and Xbox files are synthetic.
    departures:
      - LZX compression gets a notice.
      - Xbox files have a big-endian format block but little-endian samples, as vgmstream reads them.
      - Content of a reader that carver does not know is searched by signature.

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
    checked_on: Four real files of version 3. Version 4 and loops are synthetic. Keyed files are from another encoder, against vgmstream.
    departures:
      - The scale counts from 1, and version 3 shifts each product by itself. FFmpeg does neither.
      - A keyed file needs `--key`, and is copied without it. AHX gets a notice.

  - id: hca
    description: CRI HCA
    parser: cri.hca
    revision: 1
    engine: CRIWARE
    hex: 48 43 41 00
    followed_by: '[\x01-\x03]...[f\xe6]'
    also:
      - {hex: C8 C3 C1 00, followed_by: '[\x01-\x03]...[f\xe6]'}
    extensions: [.hca]
    checked_on: Sixteen real sounds. A keyed file is from another encoder, against vgmstream.
    departures:
      - A keyed file needs `--key`, and is copied without it.
      - Version 3.0 fills its noise bands by the rule that vgmstream had until August 2026. Its output now differs by up to 169 of 32,768; version 2 is equal.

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
    checked_on: An archive that cri-afs wrote.

  - id: cpk
    description: CRI CPK archive, with CRILAYLA
    kind: archive
    parser: cri.cpk
    revision: 1
    engine: CRIWARE
    magic: "CPK "
    followed_by: '.{8}\x00{4}(@UTF|\x1f\x9e\xf3\xf5)'
    extensions: [.cpk]
    checked_on: Real archives from CriFsV2Lib, against their source files.
    departures:
      - Offsets count from the lesser of the table and the content. Where the table comes last and the first member fits that, they count from 0x800.

  - id: usm
    description: Soundtracks of a CRI USM movie
    kind: index
    parser: cri.usm
    holds: video
    engine: CRIWARE
    magic: CRID
    followed_by: '\x00\x00.{26}@UTF'
    extensions: [.usm]
    checked_on: Three movies from another encoder, one of them keyed, against vgmstream. No real movie was to be had.
    departures:
      - No flag says that an ADX is masked, so it is taken to be if its scales are not valid.

  # ---- Unity ----

  - id: unity_web
    description: Unity WebGL data
    kind: archive
    parser: unity.web_data
    engine: Unity
    magic: "UnityWebData1.0"
    extensions: [.data]
    checked_on: Two real builds.

  - id: unity_bundle
    description: Unity bundle
    kind: archive
    parser: unity.bundle
    solid: true
    engine: Unity
    hex: 55 6E 69 74 79 46 53 00
    followed_by: '\x00{3}[\x01-\x20][0-9]'
    also:
      - {hex: 55 6E 69 74 79 57 65 62 00, followed_by: '\x00{3}[\x01-\x20][0-9]'}
      - {hex: 55 6E 69 74 79 52 61 77 00, followed_by: '\x00{3}[\x01-\x20][0-9]'}
    extensions: [.unity3d, .bundle]
    checked_on: Five real bundles, in LZ4 and LZMA. UnityRaw and a table at the end are synthetic.
    departures:
      - Only the blocks that hold a table or a sound are expanded.

  - id: unity_assets
    description: Unity serialized file
    kind: index
    parser: unity.assets
    magic_optional: true
    holds: other
    companions: [.resource, .ress]
    engine: Unity
    hex: 00 00 00
    offset: 8
    followed_by: '[\x09-\x15]....[\x00\x01]...[0-9]{1,4}\.[0-9]|[\x16-\x3f]\x00{4}.{24}[\x00\x01].{7}[0-9]{1,4}\.[0-9]'
    where: start
    extensions: [.assets]
    checked_on: Real files of versions 9, 15, 17, 21 and 22. The others from 9 to 26 are synthetic.
    departures:
      - Textures, meshes, shaders and fonts are not searched. Text assets are scanned as members.

  - id: unity_textures
    description: Unity's textures and meshes
    kind: resource
    parser: unity.assets:textures
    holds: image
    engine: Unity
    extensions: [.ress]
    checked_on: Six files of one real build.

  - id: unity_split
    description: A file that an Android build cut into parts
    kind: archive
    parser: unity.split
    solid: true
    engine: Unity
    extensions: [".split#"]
    checked_on: Two files of one real build, in which UnityPy lists the same clips.

  # ---- Godot ----

  - id: godot_pack
    description: Godot pack, loose or in the executable
    kind: archive
    parser: godot.pack
    magic_optional: true
    engine: Godot
    magic: GDPC
    followed_by: '[\x00-\x0f]\x00{3}.\x00{3}.\x00{3}'
    extensions: [.pck, .exe, .x86_64, .x86_32]
    checked_on: Five real packs of versions 1 to 3, and one put into an executable.

  - id: godot_sound
    description: Godot's imported WAV, Ogg and MP3
    kind: index
    parser: godot.sounds
    engine: Godot
    magic: RSRC
    followed_by: '[\x00\x01]\x00\x00[\x00\x01]'
    where: start
    also:
      - {magic: RSCC, followed_by: '[\x00-\x04]\x00{3}', where: start}
    extensions: [.sample, .smp, .oggstr, .oggvorbisstr, .mp3str]
    checked_on: Real PCM, QOA, Ogg and MP3 resources, and a compressed resource and a scene that Godot 3.2 wrote. IMA is synthetic.
    departures:
      - Godot 4 keeps an Ogg's packets, from which the pages are made anew.

  - id: godot_text
    description: Godot scene or resource in text form, with sounds written into it
    engine: Godot
    kind: index
    parser: godot.text_scenes
    holds: text
    magic: "[gd_"
    followed_by: 'scene |resource '
    where: start
    checked_on: A scene and a resource that Godot 3.2 wrote. Godot 4's forms are synthetic.

  - id: godot_import
    description: Godot's record of a resource's own path
    kind: labels
    parser: godot.imports
    engine: Godot
    extensions: [.import, .remap]
    checked_on: Real files of Godot 3 and 4.

  # ---- Other engines ----

  - id: gamemaker
    description: GameMaker data, with its audio groups
    kind: index
    parser: gamemaker
    holds: other
    engine: GameMaker
    companions: [.dat, .ogg]
    magic: FORM
    followed_by: '....GEN8'
    extensions: [.win, .unx, .ios, .droid]
    checked_on: Three real games, one with a group and external sounds.

  - id: rpa
    description: Ren'Py archive
    kind: archive
    parser: renpy.rpa
    magic_optional: true
    engine: Ren'Py
    magic: "RPA-"
    followed_by: '[0-9]\.[0-9] [0-9a-fA-F]{8}'
    extensions: [.rpa]
    checked_on: Archives built with Python's own pickle, in protocols 2 to 5.
    departures:
      - The index is read by a reader of plain data, which can import and call nothing.

  - id: vpk
    description: Valve pack, whole or split
    kind: archive
    parser: valve
    engine: Source
    companions: [.vpk]
    hex: 34 12 AA 55
    extensions: [.vpk]
    checked_on: One real pack, and synthetic ones, against their CRCs.

  - id: bsa
    description: Bethesda archive, Oblivion to Skyrim SE
    kind: archive
    parser: bethesda:bsa
    engine: Bethesda
    hex: 42 53 41 00
    followed_by: '.\x00{3}\x24\x00{3}'
    extensions: [.bsa]
    checked_on: One real archive of version 105. Compression and the older versions are synthetic.

  - id: bsa_morrowind
    description: Morrowind archive
    kind: archive
    parser: bethesda:morrowind
    engine: Bethesda
    extensions: [.bsa]
    checked_on: An archive from the tests of the C++ library bsa, against the files that it was made from.

  - id: ba2
    description: Fallout 4 and Starfield archive
    kind: archive
    parser: bethesda:ba2
    engine: Bethesda
    magic: BTDX
    followed_by: '.\x00{3}(GNRL|DX10|GNMF)'
    extensions: [.ba2]
    checked_on: Five archives of versions 1, 7 and 8 from the tests of the C++ library bsa, against the files that they were made from.

  - id: source2
    description: Source 2 sound
    kind: index
    parser: source2
    engine: Source 2
    extensions: [.vsnd_c]
    checked_on: Five real files of versions 1, 4 and 5, in PCM and MP3. MS ADPCM is synthetic, and no other reader has confirmed it.
    departures:
      - Version 5 is read only if it holds MP3. Otherwise it gets a notice.
      - The loop points of an MP3 are not read, and a loop of PCM always ends at the last frame.

  - id: fuz
    description: Bethesda speech with lip movements
    kind: index
    parser: bethesda:fuz
    engine: Bethesda
    magic: FUZE
    followed_by: '\x01\x00{3}'
    where: start
    extensions: [.fuz]
    checked_on: Eighteen real files.

  - id: unreal_pak
    description: Unreal pak, versions 3 to 12
    kind: archive
    parser: unreal.pak
    engine: Unreal Engine
    extensions: [.pak]
    checked_on: Real paks of versions 5 to 12, from repak's and CUE4Parse's tests.
    departures:
      - AES needs `--key`, and Oodle the `oodle` extra. Without them the other members are still read.
      - Versions 13 to 15 get a notice.

  - id: unreal_sound
    description: Unreal SoundWave, cooked or of the editor
    kind: index
    parser: unreal.sound_wave
    holds: other
    engine: Unreal Engine
    companions: [.ubulk]
    extensions: [.uexp, .uasset, .ubulk]
    checked_on: Real cooked sounds of four games, and real editor's assets, plain and in Oodle. ADPCM, and an editor's zlib and LZ4, are synthetic.
    departures:
      - Later editors filter the samples. How to undo that was worked out from two real files, and checked against their cooked sounds.
      - ADPCM does not say whether its channels take turns. They are taken to, unless each ends in padding.

  - id: iostore
    description: Unreal IoStore, with its partitions
    kind: archive
    parser: unreal.iostore
    engine: Unreal Engine
    companions: [.ucas]
    magic: "-==--==--==--==-"
    where: start
    extensions: [.utoc]
    checked_on: Containers that Unreal Engine 5.8 and 6.0 wrote, and three games' indexes without their data.
    departures:
      - AES needs `--key`, and Oodle the `oodle` extra.
      - Bulk data is read only for a package that is a sound, unless `--deep` is given.
      - A patch container (`_P`) is listed beside the one that it overrides.

  - id: unreal_zen
    description: Unreal package inside an IoStore
    kind: index
    parser: unreal.zen
    holds: other
    engine: Unreal Engine
    companions: [.ubulk]
    hex: 00 00
    offset: 2
    where: named
    extensions: [.uasset]
    checked_on: Packages that Unreal Engine 5.8 and 6.0 wrote. Those of Unreal Engine 4, subclasses and Wwise's assets are synthetic.

  - id: unreal_bink
    description: Bink Audio of Unreal Engine 5
    parser: unreal.sounds:bink
    engine: Unreal Engine
    magic: ABEU
    followed_by: '\x01'
    where: start
    checked_on: Ten real sounds, mono and stereo, against vgmstream.

  - id: unreal_opus
    description: Opus of Unreal Engine 4 and 5
    parser: unreal.sounds:opus
    engine: Unreal Engine
    hex: 55 45 4F 50 55 53 00 00
    where: start
    also:
      - {hex: 55 45 34 4F 50 55 53 00, where: start}
    checked_on: One real mono sound of Unreal Engine 5. The older form is synthetic, against vgmstream.

  - id: unreal_rad
    description: RAD Audio of Unreal Engine 5
    parser: unreal.sounds:rad
    engine: Unreal Engine
    magic: ADAR
    followed_by: '.{5}[\x01-\x20]'
    where: start
    checked_on: One real sound.
    departures:
      - No decoder exists but Epic's own, so the joined chunks are copied as `.rada`.

  - id: rpg_maker_picture
    description: RPG Maker MV and MZ picture
    kind: resource
    parser: rpg_maker:picture
    holds: image
    engine: RPG Maker
    hex: 52 50 47 4D 56 00
    where: named
    extensions: [.rpgmvp, .png_]
    checked_on: 417 pictures of one real game.

  - id: rpg_maker
    description: RPG Maker MV and MZ sound
    kind: index
    parser: rpg_maker
    engine: RPG Maker
    hex: 52 50 47 4D 56 00
    where: start
    extensions: [.rpgmvo, .rpgmvm, .ogg_, .m4a_]
    checked_on: Fourteen real files of two games.
    departures:
      - The key comes from the game's `data/System.json`, or from `--key`.

  - id: swf
    description: Flash movie, also in a projector
    kind: archive
    parser: flash.swf
    solid: true
    engine: Flash
    magic: CWS
    followed_by: '[\x01-\x40]...[\x00-\x3f]\x78'
    also:
      - {magic: FWS, followed_by: '[\x01-\x40]...[\x00-\x3f][\x08-\xa7]'}
      - {magic: ZWS, followed_by: '[\x01-\x40]...[\x00-\x3f]...[\x00-\x3f]\x5d\x00'}
    extensions: [.swf]
    checked_on: Four real files, with MP3, ADPCM and a stream. LZMA, PCM and projectors are synthetic, and Nellymoser is from FFmpeg's encoder.
    departures:
      - An MP3 is copied whole, so it keeps the delay and the padding that Flash would skip.

  - id: asar
    description: Electron archive
    kind: archive
    parser: electron
    engine: Electron
    magic: '{"files":'
    offset: 16
    extensions: [.asar]
    checked_on: An archive from Electron's asar.

  # ---- Classics ----

  - id: wad
    description: Doom WAD
    kind: archive
    parser: shooters.archives:wad
    engine: Doom engine
    magic: IWAD
    followed_by: '..[\x00-\x0f]\x00'
    also:
      - {magic: PWAD, followed_by: '..[\x00-\x0f]\x00'}
    extensions: [.wad]
    checked_on: A real small WAD, and FreeDM.
    departures:
      - Lumps between the markers of flats, patches or sprites count as pictures.

  - id: dmx
    description: Doom's digital sound
    parser: shooters.dmx
    engine: Doom engine
    hex: 03 00
    where: start
    checked_on: A real small WAD, and FreeDM.
    departures:
      - It is trusted only as a whole lump. The 16 samples at each end, which the game skips, are kept.

  - id: quake_pak
    description: Quake PAK
    kind: archive
    parser: shooters.archives:pak
    engine: Quake engine
    magic: PACK
    followed_by: '....[\x00\x40\x80\xc0]..\x00'
    extensions: [.pak]
    checked_on: One real archive without sound, and synthetic ones.

  - id: grp
    description: Build GRP
    kind: archive
    parser: shooters.archives:grp
    engine: Build engine
    magic: KenSilverman
    extensions: [.grp]
    checked_on: One real archive without sound, and synthetic ones.

  - id: voc
    description: Creative VOC
    parser: creative
    magic: "Creative Voice File\x1a"
    extensions: [.voc]
    checked_on: Three real files, and files from SoX and FFmpeg. Silence, repeats and ADPCM are synthetic.
    departures:
      - Silence is kept, and a repeated part becomes the loop. ADPCM follows DOSBox, not FFmpeg.

  - id: 8svx
    description: Amiga 8SVX
    parser: amiga
    magic: FORM
    followed_by: '....8SVX'
    extensions: [.8svx, .svx]
    checked_on: Four real files. Fibonacci coding and loops are synthetic.
    departures:
      - The high nibble of Fibonacci coding comes first. FFmpeg takes the low one.

  - id: aud
    description: Westwood AUD
    parser: westwood
    hex: AF DE 00 00
    offset: 16
    also:
      - {hex: AF DE 00 00, offset: 12}
    extensions: [.aud]
    checked_on: Six real IMA files. Westwood's own codec is synthetic, against FFmpeg.

  # ---- Sequenced music ----

  - id: midi
    description: MIDI and RMID
    parser: sequenced.scores:midi
    hex: 4D 54 68 64 00 00 00 06
    also:
      - {magic: RIFF, followed_by: '....RMIDdata'}
    extensions: [.mid, .midi, .rmi]
    checked_on: Real files. RMID is synthetic.

  - id: mus
    description: Doom MUS
    parser: sequenced.scores:mus
    hex: 4D 55 53 1A
    extensions: [.mus]
    checked_on: A synthetic file, which WildMIDI converts.

  - id: xmi
    description: Miles XMIDI
    parser: sequenced.scores:xmi
    magic: FORM
    followed_by: '....(XDIR|XMID)'
    also:
      - {magic: XMIDFORM, offset: 8}
    extensions: [.xmi]
    checked_on: A synthetic file, which WildMIDI converts.

  - id: mod
    description: ProTracker module and its kin
    parser: sequenced.modules:mod
    magic: "M.K."
    offset: 1080
    also:
      - {magic: "M!K!", offset: 1080}
      - {magic: FLT4, offset: 1080}
      - {magic: 6CHN, offset: 1080}
      - {magic: 8CHN, offset: 1080}
      - {magic: "CHN", offset: 1081, where: deep}
      - {magic: "M&K!", offset: 1080, where: deep}
      - {magic: "N.T.", offset: 1080, where: deep}
      - {magic: "FLT8", offset: 1080, where: deep}
      - {magic: "OKTA", offset: 1080, where: deep}
      - {magic: "OCTA", offset: 1080, where: deep}
      - {magic: "CD81", offset: 1080, where: deep}
      - {magic: "TDZ", offset: 1080, where: deep}
      - {magic: CH, offset: 1082, where: start}
      - {magic: CN, offset: 1082, where: start}
    extensions: [.mod]
    checked_on: One real file, and synthetic ones.
    departures:
      - The rarer tags are found inside a blob only by `--deep`, and the old kind with no tag never.

  - id: s3m
    description: Scream Tracker 3 module
    parser: sequenced.modules:s3m
    magic: SCRM
    offset: 44
    extensions: [.s3m]
    checked_on: One real file.

  - id: xm
    description: FastTracker 2 module
    parser: sequenced.modules:xm
    magic: "Extended Module: "
    followed_by: '.{20}\x1a.{20}[\x02-\x04]\x01'
    extensions: [.xm]
    checked_on: One real file.

  - id: it
    description: Impulse Tracker module
    parser: sequenced.modules:it
    magic: IMPM
    followed_by: '.{29}[\x00-\x10].[\x00-\x10].[\x00-\x10]'
    extensions: [.it]
    checked_on: One real file.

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
      - MP3 and GSM are copied, since players open them. FFmpeg decodes the other codecs that carver lacks.
      - ATRAC is trimmed by its `fact` chunk, and ATRAC3 and ATRAC9 are inverted, as in vgmstream.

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
      - Each link of a chained file is a sound of its own.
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
      - {hex: FF, followed_by: '[\xe2\xe3\xf2-\xf5\xfa-\xfd][\x10-\xef]', where: sampled}
    magic_optional: true
    extensions: [.mp3, .mp2]
    checked_on: The 6,745 clips of Flight of the Amazon Queen, and files from FFmpeg and SoX.
    departures:
      - Without an ID3 tag it is found at the start of a file or member. Elsewhere it is searched for if a first look shows 2 KiB of frames, or with `--deep`.
      - Stray bytes are skipped, with a warning. A tag, a Xing or VBRI frame or a fresh start begins a new sound.
      - The encoder's and the decoder's delay are dropped, so `frames` is the gapless length.
      - Damage inside a frame is concealed by the decoder. Layer I and free bit rates are not read.

  - id: pcm
    description: PCM with no header, of 8 or 16 bits
    guessed: true
    checked_on: Drascula, Liero, Liquid War, Maelstrom, Koules and Beneath a Steel Sky.
    departures:
      - Only `--deep` finds it, and all about it is a guess. `--raw-rate` sets the rate.

  - id: wavpack
    description: WavPack
    parser: standard.wavpack
    magic: wvpk
    followed_by: '..[\x00-\x0f]\x00[\x02-\x10]\x04'
    extensions: [.wv]
    checked_on: Real files from Teeworlds, and files from the reference encoder.

  - id: au
    description: Sun AU
    parser: standard.au
    hex: 2E 73 6E 64 00 00
    extensions: [.au]
    checked_on: Five real files, and files from SoX.

  - id: m4a
    description: M4A with AAC or ALAC
    parser: standard.mp4
    magic: ftyp
    offset: 4
    followed_by: '[ -~]{3}'
    extensions: [.m4a]
    checked_on: Four real Unity clips, and files from FFmpeg.

  - id: aac
    description: AAC in ADTS frames
    parser: standard.adts
    hex: FF
    followed_by: '[\xf0\xf1\xf8\xf9]'
    where: start
    extensions: [.aac]
    checked_on: Files from FFmpeg.

  - id: wma
    description: Windows Media Audio
    parser: standard.asf
    hex: 30 26 B2 75 8E 66 CF 11
    extensions: [.wma]
    checked_on: Files from FFmpeg.
    departures:
      - The length is the header's, to which decoding is cut or padded.

  # ---- Movies ----

  - id: smacker
    description: Soundtracks of a Smacker movie
    parser: rad
    holds: video
    engine: RAD Game Tools
    magic: SMK2
    followed_by: '..\x00\x00..\x00\x00'
    also:
      - {magic: SMK4, followed_by: '..\x00\x00..\x00\x00'}
    extensions: [.smk, .sss]
    checked_on: One real silent movie, and synthetic tracks, plain and compressed, against FFmpeg.

  - id: bink
    description: Soundtracks of a Bink movie
    parser: rad
    holds: video
    engine: RAD Game Tools
    magic: BIK
    followed_by: '[b-k].{7}\x00.{10}\x00\x00..\x00\x00'
    also:
      - {magic: KB2, followed_by: '[a-n].{7}\x00.{10}\x00\x00..\x00\x00'}
    extensions: [.bik, .bk2, .bbb]
    checked_on: One real movie. Bink 2 and RDFT tracks are unchecked.
    departures:
      - The length is rounded up to whole blocks, as the decoder gives them.

  - id: mp4
    description: MP4 and QuickTime movie
    demuxer: mov
    holds: video
    magic: "ftyp"
    offset: 4
    followed_by: '[ -~]{3}'
    also:
      - {magic: moov, offset: 4, where: start}
      - {magic: mdat, offset: 4, where: start}
      - {magic: wide, offset: 4, where: start}
      - {magic: pnot, offset: 4, where: start}
    extensions: [.mp4, .mov, .m4v, ".3gp", .f4v, .qt]
    checked_on: Ten real files from FFmpeg's test samples, and files that FFmpeg wrote.
    departures:
      - A track whose start is trimmed by an edit list is decoded, since a copy would lose the trim.

  - id: matroska
    description: Matroska and WebM
    demuxer: matroska
    holds: video
    hex: 1A 45 DF A3
    followed_by: '.{1,48}(matroska|webm)'
    extensions: [.webm, .mkv, .mka, .weba]
    checked_on: Five real files from FFmpeg's test samples, and files that FFmpeg wrote.

  - id: avi
    description: AVI movie
    demuxer: avi
    holds: video
    magic: "RIFF"
    followed_by: '....AVI LIST'
    extensions: [.avi]
    checked_on: Three real files from FFmpeg's test samples, and files that FFmpeg wrote.

  - id: wmv
    description: Windows Media movie
    demuxer: asf
    holds: video
    hex: 30 26 B2 75 8E 66 CF 11
    extensions: [.wmv, .asf]
    checked_on: One real file, from FFmpeg's test samples.

  - id: ogv
    description: Ogg movie, and Ogg with FLAC or Speex
    parser: standard.ogg_movie
    holds: video
    hex: 4F 67 67 53 00 02
    followed_by: '\x00{8}'
    extensions: [.ogv, .ogm, .ogx, .spx]
    checked_on: Files that FFmpeg wrote.

  - id: mpeg
    description: MPEG program stream, also Sofdec
    demuxer: mpeg
    holds: video
    magic_optional: true
    hex: 00 00 01 BA
    followed_by: '[\x21-\x7f]'
    where: start
    extensions: [.mpg, .mpeg, .vob, .sfd, .m2p, .pss]
    checked_on: Three real files from FFmpeg's test samples. Sofdec was not run.
    departures:
      - A track that begins after the first five seconds may be missed.

  - id: mpegts
    description: MPEG transport stream
    demuxer: mpegts
    holds: video
    magic: "G"
    followed_by: '.{187}G'
    where: named
    also:
      - {magic: G, offset: 4, followed_by: '.{191}G', where: named}
    extensions: [.ts, .m2ts, .mts]
    checked_on: A file that FFmpeg wrote.

  - id: flv
    description: Flash video
    demuxer: flv
    holds: video
    hex: 46 4C 56 01
    followed_by: '.\x00\x00\x00\x09'
    where: start
    extensions: [.flv]
    checked_on: Two real files, from FFmpeg's test samples.

  - id: rm
    description: RealMedia
    demuxer: rm
    holds: video
    magic: ".RMF"
    followed_by: '\x00\x00'
    where: start
    also:
      - {hex: 2E 72 61 FD, where: start}
    extensions: [.rm, .rmvb, .ra]
    checked_on: A file that FFmpeg wrote.

  # ---- Movies of games, through FFmpeg ----

  - id: roq
    description: id RoQ
    demuxer: roq
    holds: video
    hex: 84 10 FF FF FF FF
    followed_by: '..[\x01\x20\x21]\x10'
    extensions: [.roq]
    checked_on: A file that FFmpeg wrote.

  - id: vqa
    description: Westwood VQA
    demuxer: wsvqa
    holds: video
    magic: "FORM"
    followed_by: '....WVQA'
    extensions: [.vqa]
    checked_on: Not run; no file was to be had.

  - id: mve
    description: Interplay MVE
    demuxer: ipmovie
    holds: video
    magic: "Interplay MVE File"
    followed_by: '\x1a\x00\x1a\x00'
    extensions: [.mve, .mv8]
    checked_on: Not run; no file was to be had.

  - id: wc3
    description: Wing Commander III movie
    demuxer: wc3movie
    holds: video
    magic: "FORM"
    followed_by: '....MOVE'
    where: start
    extensions: [.mve]
    checked_on: Not run; no file was to be had.

  - id: vmd
    description: Sierra VMD
    demuxer: vmd
    holds: video
    hex: 2E 03
    where: named
    extensions: [.vmd]
    checked_on: Not run; no file was to be had.

  - id: ea_movie
    description: Electronic Arts' TGV, TGQ, TQI, MAD, CMV and VP6
    demuxer: ea
    holds: video
    magic: "kVGT"
    where: start
    also:
      - {magic: SEAD, where: start}
      - {magic: SHEN, where: start}
      - {magic: MADk, where: start}
      - {magic: MPCh, where: start}
      - {magic: MVhd, where: start}
      - {magic: MVIh, where: start}
      - {magic: AVP6, where: start}
      - {magic: SCHl, where: start}
      - {magic: 1SNh, where: start}
    extensions: [.tgv, .tgq, .mad, .cmv, .vp6, .wve, .dct, .uv, .uv2]
    checked_on: Not run; no file was to be had.

  - id: film
    description: Sega FILM
    demuxer: film_cpk
    holds: video
    magic: "FILM"
    followed_by: '.{12}FDSC'
    extensions: [.cpk, .cak, .film]
    checked_on: A file that FFmpeg wrote.

  - id: 4xm
    description: 4X Technologies movie
    demuxer: 4xm
    holds: video
    magic: "RIFF"
    followed_by: '....4XMV'
    extensions: [".4xm", ".4xa"]
    checked_on: One real file, from FFmpeg's test samples.

  - id: xmv
    description: Xbox XMV
    demuxer: xmv
    holds: video
    magic: "xobX"
    offset: 12
    followed_by: '[\x01-\x04]\x00{3}'
    where: start
    extensions: [.xmv]
    checked_on: Not run; no file was to be had.

  - id: smush
    description: LucasArts SMUSH
    demuxer: smush
    holds: video
    magic: "SANM"
    followed_by: '....SHDR'
    extensions: [.snm, .san]
    checked_on: Not run; no file was to be had.
    departures:
      - FFmpeg reads the sound of SANM movies only. An older ANIM movie gets a notice.

  - id: argo_brp
    description: Argonaut BRP
    demuxer: argo_brp
    holds: video
    magic: "BRPP"
    where: start
    extensions: [.brp]
    checked_on: Not run; no file was to be had.

  - id: argo_avs
    description: Argonaut AVS, of Creature Shock
    demuxer: avs
    holds: video
    hex: 77 57 10 00
    where: start
    extensions: [.avs]
    checked_on: Not run; no file was to be had.

  - id: 3do_str
    description: 3DO stream
    demuxer: 3dostr
    holds: video
    magic: "SHDR"
    followed_by: '\x00\x00'
    where: start
    also:
      - {magic: CTRL, followed_by: '\x00\x00', where: start}
      - {magic: SNDS, followed_by: '\x00\x00', where: start}
    extensions: [.str, .stream]
    checked_on: Not run; no file was to be had.

  - id: bethsoft_vid
    description: Bethesda VID
    demuxer: bethsoftvid
    holds: video
    hex: 56 49 44 00 02
    where: start
    extensions: [.vid]
    checked_on: Not run; no file was to be had.

  - id: bfi
    description: Tsunami BFI
    demuxer: bfi
    holds: video
    magic: "BF&I"
    where: start
    extensions: [.bfi]
    checked_on: Not run; no file was to be had.

  - id: bmv
    description: Discworld II movie
    demuxer: bmv
    holds: video
    extensions: [.bmv]
    checked_on: Not run; no file was to be had.

  - id: c93
    description: Interplay C93, of Cyberia
    demuxer: c93
    holds: video
    hex: 01 00
    followed_by: '[^\x00]{2}'
    where: named
    extensions: [.c93]
    checked_on: Not run; no file was to be had.

  - id: cdxl
    description: Commodore CDXL
    demuxer: cdxl
    holds: video
    hex: 00 00 00
    offset: 29
    where: named
    extensions: [.cdxl, .xl]
    checked_on: Not run; no file was to be had.

  - id: delphine_cin
    description: Delphine CIN
    demuxer: dsicin
    holds: video
    hex: 00 00 AA 55
    followed_by: '.{8}\x22\x56\x00\x00\x10'
    where: start
    extensions: [.cin]
    checked_on: Not run; no file was to be had.

  - id: id_cin
    description: Quake II cinematic
    demuxer: idcin
    holds: video
    hex: 00 00
    offset: 2
    followed_by: '..\x00\x00..\x00\x00[\x00-\x02]\x00{3}[\x00-\x02]\x00{3}'
    where: named
    extensions: [.cin]
    checked_on: Not run; no file was to be had.

  - id: dxa
    description: ScummVM DXA
    demuxer: dxa
    holds: video
    magic: "DEXA"
    where: start
    extensions: [.dxa]
    checked_on: Not run; no file was to be had.

  - id: flic
    description: FLIC with sound, of X-COM
    demuxer: flic
    holds: video
    hex: AF
    offset: 5
    where: named
    extensions: [.fli, .flc, .vid]
    checked_on: Not run; no file was to be had.

  - id: gdv
    description: Gremlin Digital Video
    demuxer: gdv
    holds: video
    hex: 94 19 11 29
    where: start
    extensions: [.gdv]
    checked_on: Not run; no file was to be had.

  - id: imx
    description: Simbiosis IMX
    demuxer: simbiosis_imx
    holds: video
    magic: "IMAX"
    followed_by: '.{6}\x02\x01'
    where: start
    extensions: [.imx]
    checked_on: Not run; no file was to be had.

  - id: jv
    description: Bitmap Brothers JV
    demuxer: jv
    holds: video
    magic: "JV"
    followed_by: '.. Compression by'
    where: start
    extensions: [.jv]
    checked_on: Not run; no file was to be had.

  - id: mm
    description: American Laser Games MM
    demuxer: mm
    holds: video
    hex: 00 00
    followed_by: '[\x16\x18]\x00{3}'
    where: named
    extensions: [.mm]
    checked_on: Not run; no file was to be had.

  - id: moflex
    description: Mobiclip MOFLEX, of the 3DS
    demuxer: moflex
    holds: video
    magic: "L2"
    where: named
    extensions: [.moflex]
    checked_on: Not run; no file was to be had.

  - id: mvi
    description: Motion Pixels MVI
    demuxer: mvi
    holds: video
    hex: 07
    where: named
    extensions: [.mvi]
    checked_on: Not run; no file was to be had.

  - id: paf
    description: Amazing Studio PAF
    demuxer: paf
    holds: video
    magic: "Packed Animation File V1.0"
    where: start
    extensions: [.paf]
    checked_on: Not run; no file was to be had.

  - id: pmp
    description: PSP PMP
    demuxer: pmp
    holds: video
    magic: "pmpm"
    followed_by: '\x01\x00{3}'
    where: start
    extensions: [.pmp]
    checked_on: Not run; no file was to be had.

  - id: rl2
    description: RL2
    demuxer: rl2
    holds: video
    magic: "FORM"
    followed_by: '....RLV[23]'
    where: start
    extensions: [.rl2]
    checked_on: Not run; no file was to be had.

  - id: rpl
    description: ARMovie and Escape, of Tomb Raider
    demuxer: rpl
    holds: video
    magic: "ARMovie"
    followed_by: '\x0a'
    where: start
    extensions: [.rpl]
    checked_on: Not run; no file was to be had.

  - id: sga
    description: Digital Pictures SGA
    demuxer: sga
    holds: video
    extensions: [.sga]
    checked_on: Not run; no file was to be had.

  - id: siff
    description: Beam Software SIFF
    demuxer: siff
    holds: video
    magic: "SIFF"
    followed_by: '....(VBV1|SOUN)'
    where: start
    extensions: [.son, .vb]
    checked_on: Not run; no file was to be had.

  - id: smjpeg
    description: Loki SDL MJPEG
    demuxer: smjpeg
    holds: video
    hex: 00 0A 53 4D 4A 50 45 47
    where: start
    extensions: [.mjpg]
    checked_on: A file that FFmpeg wrote.

  - id: tiertex_seq
    description: Tiertex SEQ, of Flashback
    demuxer: tiertexseq
    holds: video
    hex: 00 00 00 00
    followed_by: '\x00{252}'
    where: named
    extensions: [.seq]
    checked_on: Not run; no file was to be had.

  - id: tmv
    description: 8088flex TMV
    demuxer: tmv
    holds: video
    magic: "TMAV"
    where: start
    extensions: [.tmv]
    checked_on: Not run; no file was to be had.

  - id: yop
    description: Psygnosis YOP
    demuxer: yop
    holds: video
    magic: "YO"
    followed_by: '[\x00-\x09]{2}'
    where: named
    extensions: [.yop]
    checked_on: Not run; no file was to be had.

  # ---- Sounds of games, through FFmpeg ----

  - id: acm
    description: Interplay ACM
    demuxer: acm
    hex: 97 28 03 01
    followed_by: '....[\x01\x02]\x00'
    extensions: [.acm]
    checked_on: Not run; no file was to be had.

  - id: sol
    description: Sierra SOL
    demuxer: sol
    hex: 53 4F 4C 00
    offset: 2
    where: start
    extensions: [.sol, .sfx]
    checked_on: A synthetic file, which no other reader has confirmed.

  - id: apm
    description: Ubisoft APM, of Rayman 2
    demuxer: apm
    magic: "vs12"
    offset: 20
    followed_by: '.{72}DATA'
    where: start
    extensions: [.apm]
    checked_on: One real file, from FFmpeg's test samples.

  - id: rsd
    description: Radical RSD
    demuxer: rsd
    magic: "RSD"
    followed_by: '[2-6][A-Z]'
    where: start
    extensions: [.rsd]
    checked_on: One real file, from FFmpeg's test samples.

  - id: xvag
    description: Sony XVAG
    demuxer: xvag
    magic: "XVAG"
    followed_by: '.{28}fmat'
    where: start
    extensions: [.xvag]
    checked_on: A synthetic file, against vgmstream.

  - id: argo_asf
    description: Argonaut ASF
    demuxer: argo_asf
    hex: 41 53 46 00
    followed_by: '\x01\x00[\x01\x02]\x00|\x02\x00\x01\x00'
    where: start
    extensions: [.asf]
    checked_on: One real file, from FFmpeg's test samples.

  - id: argo_cvg
    description: Argonaut CVG
    demuxer: argo_cvg
    hex: 00 00 00
    offset: 5
    followed_by: '[\x00\x01]\x00{3}'
    where: named
    extensions: [.cvg]
    checked_on: A synthetic file, which no other reader has confirmed.

  - id: alp
    description: High Voltage ALP, of LEGO Racers
    demuxer: alp
    magic: "ALP "
    followed_by: '[\x08\x0c]\x00{3}ADPCM'
    where: start
    extensions: [.tun, .pcm]
    checked_on: One real file, from FFmpeg's test samples.

  - id: kvag
    description: Simon & Schuster VAG
    demuxer: kvag
    magic: "KVAG"
    where: start
    extensions: [.vag]
    checked_on: One real file, from FFmpeg's test samples.

  - id: pp_bnk
    description: Pro Pinball bank
    demuxer: pp_bnk
    hex: 00 00
    offset: 6
    followed_by: '.{4}..\x00\x00[\x00-\x03]\x00{3}'
    where: named
    extensions: [".5c", ".11c", ".22c", ".44c"]
    checked_on: One real file, from FFmpeg's test samples.

  - id: aax
    description: CRI AAX
    demuxer: aax
    magic: "@UTF"
    where: named
    extensions: [.aax]
    checked_on: Not run; no file was to be had.

  - id: aix
    description: CRI AIX
    demuxer: aix
    magic: "AIXF"
    followed_by: '....\x01\x00\x00\x14'
    where: start
    extensions: [.aix]
    checked_on: Not run; no file was to be had.

  - id: ace
    description: tri-Ace audio
    demuxer: ace
    magic: "AAC "
    where: start
    extensions: [.aac, .laac, .ace]
    checked_on: Not run; no file was to be had.

  - id: afc
    description: Nintendo's AFC
    demuxer: afc
    hex: 00 04 00 10
    offset: 10
    where: named
    extensions: [.afc]
    checked_on: Not run; no file was to be had.

  - id: dtk
    description: GameCube DTK
    demuxer: adp
    extensions: [.adp, .dtk]
    checked_on: Not run; no file was to be had.

  - id: binka
    description: Bink Audio of Miles
    demuxer: binka
    magic: "1FCB"
    followed_by: '[\x01\x02]'
    where: start
    extensions: [.binka]
    checked_on: Not run; no file was to be had.

  - id: boa
    description: Black Ops audio
    demuxer: boa
    hex: 30 08 00 00
    offset: 16
    where: named
    extensions: [.boa]
    checked_on: Not run; no file was to be had.

  - id: dcstr
    description: Dreamcast STR
    demuxer: dcstr
    magic: "Sega Stream"
    offset: 213
    where: start
    extensions: [.str]
    checked_on: Not run; no file was to be had.

  - id: derf
    description: Xilam DERF
    demuxer: derf
    magic: "DERF"
    followed_by: '[\x01\x02]\x00{3}'
    where: start
    extensions: [.adp]
    checked_on: A synthetic file, on which vgmstream agrees unless the samples clip.

  - id: ea_cdata
    description: Electronic Arts cdata
    demuxer: ea_cdata
    hex: 04
    followed_by: '[\x00\x04\x0c\x14]'
    where: named
    extensions: [.cdata]
    checked_on: Not run; no file was to be had.

  - id: fwse
    description: Capcom FWSE
    demuxer: fwse
    magic: "FWSE"
    followed_by: '[\x02\x03]\x00{3}'
    where: start
    extensions: [.fwse]
    checked_on: Not run; no file was to be had.

  - id: genh
    description: Generic header
    demuxer: genh
    magic: "GENH"
    followed_by: '..\x00\x00'
    where: start
    extensions: [.genh]
    checked_on: A synthetic file, against vgmstream.

  - id: hcom
    description: Macintosh HCOM
    demuxer: hcom
    magic: "FSSD"
    offset: 65
    followed_by: '.{59}HCOM'
    where: start
    extensions: [.hcom]
    checked_on: Not run; no file was to be had.

  - id: mca
    description: Capcom MCA
    demuxer: mca
    magic: "MADP"
    followed_by: '[\x00-\x05]\x00'
    where: start
    extensions: [.mca]
    checked_on: Not run; no file was to be had.

  - id: mtaf
    description: Konami MTAF
    demuxer: mtaf
    magic: "MTAF"
    followed_by: '.{60}HEAD'
    where: start
    extensions: [.mtaf]
    checked_on: Not run; no file was to be had.

  - id: musx
    description: Eurocom MUSX
    demuxer: musx
    magic: "MUSX"
    followed_by: '....[\x04-\x06\x0a\xc9]\x00{3}'
    where: start
    extensions: [.musx, .sfx]
    checked_on: Not run; no file was to be had.

  - id: redspark
    description: RedSpark
    demuxer: redspark
    extensions: [.rsd]
    checked_on: Not run; no file was to be had.

  - id: sdns
    description: Xbox SDNS
    demuxer: sdns
    magic: "SDNS"
    where: start
    extensions: [.sdns]
    checked_on: Not run; no file was to be had.

  - id: svag
    description: Konami SVAG
    demuxer: svag
    magic: "Svag"
    where: start
    extensions: [.svag]
    checked_on: Synthetic files, on which vgmstream agrees.

  - id: svs
    description: Square SVS
    demuxer: svs
    hex: 53 56 53 00
    where: start
    extensions: [.svs]
    checked_on: Not run; no file was to be had.

  - id: sony_vpk
    description: Sony VPK
    demuxer: vpk
    magic: " KPV"
    where: start
    extensions: [.vpk]
    checked_on: Not run; no file was to be had.

  - id: wady
    description: Marble WADY
    demuxer: wady
    magic: "WADY"
    followed_by: '\x00'
    where: start
    extensions: [.way]
    checked_on: Not run; no file was to be had.

  - id: xmd
    description: Konami XMD
    demuxer: xmd
    magic: "xmd"
    followed_by: '[\x01\x02]'
    where: start
    extensions: [.xmd]
    checked_on: Not run; no file was to be had.

  # ---- Other audio, through FFmpeg ----

  - id: ape
    description: Monkey's Audio
    demuxer: ape
    magic: "MAC "
    followed_by: '.[\x0e\x0f]'
    extensions: [.ape]
    checked_on: One real file, from FFmpeg's test samples.

  - id: tak
    description: TAK
    demuxer: tak
    magic: "tBaK"
    followed_by: '[\x01\x81].\x00\x00'
    extensions: [.tak]
    checked_on: Not run; no file was to be had.

  - id: tta
    description: True Audio
    demuxer: tta
    magic: "TTA1"
    followed_by: '[\x01\x02]\x00[\x01-\x10]\x00[\x08\x10\x18]\x00'
    extensions: [.tta]
    checked_on: A file that FFmpeg wrote.

  - id: osq
    description: OSQ
    demuxer: osq
    magic: "OSQ "
    followed_by: '\x30\x00{3}\x01\x00'
    extensions: [.osq]
    checked_on: Not run; no file was to be had.

  - id: shorten
    description: Shorten
    demuxer: shn
    magic: "ajkg"
    followed_by: '[\x00-\x03]'
    where: start
    extensions: [.shn]
    checked_on: Not run; no file was to be had.

  - id: rka
    description: RK Audio
    demuxer: rka
    magic: "RKA7"
    where: start
    extensions: [.rka]
    checked_on: Not run; no file was to be had.

  - id: bonk
    description: Bonk
    demuxer: bonk
    extensions: [.bonk]
    checked_on: Not run; no file was to be had.

  - id: wavarc
    description: Waveform Archiver
    demuxer: wavarc
    extensions: [.wa]
    checked_on: Not run; no file was to be had.

  - id: musepack
    description: Musepack 7
    demuxer: mpc
    magic: "MP+"
    followed_by: '[\x07\x17]'
    where: start
    extensions: [.mpc]
    checked_on: One real file, from FFmpeg's test samples.

  - id: musepack8
    description: Musepack 8
    demuxer: mpc8
    magic: "MPCK"
    where: start
    extensions: [.mpc]
    checked_on: Not run; no file was to be had.

  - id: caf
    description: Apple CAF
    demuxer: caf
    magic: "caff"
    followed_by: '\x00\x01\x00\x00desc'
    where: start
    extensions: [.caf]
    checked_on: A file that FFmpeg wrote.

  - id: w64
    description: Sony Wave64
    demuxer: w64
    hex: 72 69 66 66 2E 91 CF 11
    where: start
    extensions: [.w64]
    checked_on: A file that FFmpeg wrote.

  - id: atrac
    description: Sony's OMA, with ATRAC
    demuxer: oma
    magic: "ea3"
    followed_by: '[\x02-\x04]\x00'
    where: start
    also:
      - {magic: EA3, followed_by: '.\x00\x60', where: start}
    extensions: [.oma, .aa3, .omg]
    checked_on: One real file, from FFmpeg's test samples.

  - id: ac3
    description: Dolby AC-3
    demuxer: ac3
    hex: 0B 77
    followed_by: '...[\x00-\x57]'
    where: named
    extensions: [.ac3]
    checked_on: One real file, from FFmpeg's test samples.

  - id: eac3
    description: Dolby E-AC-3
    demuxer: eac3
    hex: 0B 77
    followed_by: '...[\x58-\x87]'
    where: named
    extensions: [.eac3, .ec3, .ac3]
    checked_on: A file that FFmpeg wrote.

  - id: dts
    description: DTS
    demuxer: dts
    hex: 7F FE 80 01
    where: start
    also:
      - {hex: FE 7F 01 80, where: start}
      - {hex: FF 1F 00 E8, where: start}
      - {hex: 1F FF E8 00, where: start}
    extensions: [.dts]
    checked_on: A file that FFmpeg wrote.

  - id: dtshd
    description: DTS-HD
    demuxer: dtshd
    magic: "DTSHDHDR"
    where: start
    extensions: [.dtshd]
    checked_on: Not run; no file was to be had.

  - id: qoa
    description: Quite OK Audio
    demuxer: qoa
    magic: "qoaf"
    followed_by: '....[\x01-\x08]'
    where: start
    extensions: [.qoa]
    checked_on: A file from qoaconv, which decodes it to the same samples.

  - id: twinvq
    description: TwinVQ
    demuxer: vqf
    magic: "TWIN"
    followed_by: '[0-9]{8}'
    where: start
    extensions: [.vqf]
    checked_on: Not run; no file was to be had.

  - id: amr
    description: AMR speech
    demuxer: amr
    hex: 23 21 41 4D 52
    where: start
    extensions: [.amr]
    checked_on: Not run; no file was to be had.

  - id: smaf
    description: Yamaha SMAF
    demuxer: mmf
    magic: "MMMD"
    followed_by: '....CNTI'
    where: start
    extensions: [.mmf]
    checked_on: A file that FFmpeg wrote.

  # ---- Through vgmstream ----

  - id: vgmstream
    description: Any format that the user's vgmstream reads
    guessed: true
    checked_on: The real program, on real and synthetic files. The tests use a stand-in.
    departures:
      - A file that only vgmstream's own FFmpeg opens is refused, unless carver knows it to be a sound.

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
    checked_on: A synthetic image of 2,352 bytes a sector, which bchunk reads. Those of 2,336 and 2,448 bytes, and of two sessions, are unconfirmed.
    departures:
      - Sector checksums are ignored. A file with XA audio is read as whole sectors.

  - id: udf
    description: UDF disc image
    kind: archive
    parser: discs.udf
    magic: BEA01
    offset: 32769
    where: start
    checked_on: Images of version 1.02 from genisoimage, and of 2.60 from pycdlib.
    departures:
      - An image with a metadata partition, as Blu-ray has, goes to 7-Zip. That was not run.
      - An image that has ISO 9660 too is read by that, unless that lists at most one file.

  - id: chd
    description: CHD disc image, version 5
    kind: archive
    parser: discs.chd
    magic: MComprHD
    where: start
    extensions: [.chd]
    checked_on: Four images from chdman. zstd, the plain map and mode 2 tracks are synthetic.
    departures:
      - Older versions, and an image with a parent, get a notice.
      - A sector's error correction is not made again, so such a hunk's checksum is not checked.

  - id: cdda
    description: Audio tracks that a cue sheet lists
    kind: index
    parser: discs.cue
    revision: 1
    extensions: [.cue, .ins, .inst, .dat]
    companions: [.bin, .img, .gog, .iso, .mdf, .raw, .wav]
    names_companions: true
    checked_on: A synthetic image, from which bchunk takes the same samples.
    departures:
      - A track runs from its INDEX 01 to the gap of the next; gaps are left out.
      - A WAV of CD audio is split too. Data sectors are never written as audio.

  # ---- General archives and compressors ----

  - id: zip
    description: ZIP and ZIP64, with deflate, bzip2, LZMA, xz or zstd
    kind: archive
    parser: packages.zip
    hex: 50 4B 03 04
    extensions: [.zip]
    checked_on: Real archives from games, and archives from Python's zipfile, against unzip. The other methods are from 7-Zip and Python.
    departures:
      - A ZIP with any other method, or with a password, goes to 7-Zip as a whole.
      - Without its directory, members are read from their local headers, with an error.
      - A member's CRC is checked when it is written whole, and a deflated one's also by `scan`.

  - id: 7z
    description: 7z archive, through 7-Zip
    kind: archive
    parser: packages.by_seven_zip:seven_z
    solid: true
    companions: [".#"]
    hex: 37 7A BC AF 27 1C
    checked_on: One real archive, and archives from 7-Zip, also in volumes and with a password.

  - id: rar
    description: RAR archive, through 7-Zip
    kind: archive
    parser: packages.by_seven_zip:rar
    solid: true
    companions: [.rar, .bin, ".r#", ".s#"]
    hex: 52 61 72 21 1A 07
    checked_on: Real archives of versions 4 and 5, solid, in volumes and with a password.
    departures:
      - Inside another file it is opened only if that is a program, since it states no size.

  - id: cab
    description: Microsoft cabinet, through 7-Zip
    kind: archive
    parser: packages.by_seven_zip:cab
    solid: true
    hex: 4D 53 43 46 00 00 00 00
    checked_on: A cabinet from gcab. A set of several was not run.

  - id: inno
    description: Inno Setup installer, with GOG's slices and parts
    kind: archive
    parser: inno.setup
    solid: true
    companions: [.bin]
    magic: MZP
    where: start
    also:
      - {magic: "Inno Setup Setup Data (", followed_by: '[0-9]'}
      - {magic: Inno, offset: 48, where: start}
      - {magic: idska, followed_by: '(16|32)\x1a', where: start}
    checked_on: Real installers of 5.5 to 7.0 with rewritten tables, which innoextract or binary-refinery read back. No real GOG installer.
    departures:
      - Programs are stored under a filter, and are left out. So are files under a password.
      - Versions before 5.1.5 get a notice, and files of those before 5.2.5 have no names.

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
    also:
      - {hex: 2A 4D 18, offset: 1, where: start}
    extensions: [.zst, .tzst]
    checked_on: Streams from Python and from the reference tool.

  - id: lzma
    description: LZMA stream, the form before xz
    kind: archive
    parser: packages.compressors:lzma
    solid: true
    extensions: [.lzma, .tlz]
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

  # ---- Recognised and not opened ----

  - id: installshield
    description: InstallShield cabinet
    notice: an InstallShield cabinet; run unshield x on its data1.cab, or install the game, then scan the folder
    holds: archive
    magic: "ISc("
    where: start
    also:
      - {hex: 13 5D 65 8C, where: start}
    checked_on: Synthetic headers only.

  - id: msi
    description: Windows Installer package
    notice: an MSI package; unpack it with msiexec /a FILE TARGETDIR=FOLDER, or with msiextract, then scan the folder
    holds: archive
    hex: D0 CF 11 E0 A1 B1 1A E1
    where: named
    extensions: [.msi]
    checked_on: A package that wixl wrote.

  - id: nsis
    description: NSIS installer
    notice: an NSIS installer; unpack it with 7z x FILE -oFOLDER, then scan the folder
    holds: archive
    hex: EF BE AD DE 4E 75 6C 6C 73 6F 66 74 49 6E 73 74
    checked_on: An installer that makensis wrote.

  - id: mpq
    description: Blizzard's MPQ archive
    notice: an MPQ archive; unpack it with MPQ Editor or with smpq -x FILE, then scan the folder
    holds: archive
    hex: 4D 50 51 1A
    followed_by: '[\x20\x2c\x44\xd0]\x00{3}....[\x00-\x03]\x00'
    checked_on: An archive that smpq wrote.

  - id: godot_encrypted
    description: Godot's encrypted files
    notice: encrypted by Godot, and carver breaks no encryption
    holds: other
    engine: Godot
    magic: GDEC
    where: start
    checked_on: A file that Godot 3.2 wrote.

  - id: rgssad
    description: Archive of RPG Maker XP, VX and VX Ace
    notice: an RGSSAD archive, which carver does not open; such games keep their sounds in the folder Audio
    holds: archive
    engine: RPG Maker
    hex: 52 47 53 53 41 44 00
    where: start
    checked_on: Synthetic headers only.

  - id: nintendo
    description: Nintendo's sound archives BRSAR, BCSAR and BFSAR
    notice: a Nintendo sound archive, of which carver takes only the whole waves, without names; for the rest try Citric Composer, BrawlCrate or vgmstream
    holds: audio
    magic: RSAR
    followed_by: '(\xfe\xff|\xff\xfe)'
    where: start
    also:
      - {magic: CSAR, followed_by: '(\xfe\xff|\xff\xfe)', where: start}
      - {magic: FSAR, followed_by: '(\xfe\xff|\xff\xfe)', where: start}
    checked_on: Synthetic headers only.

  - id: console_encrypted
    description: Wii discs, 3DS and Switch games, and PlayStation packages
    notice: a console's game in a form that is usually encrypted, and carver breaks no encryption; scan the files as your console or emulator dumps them
    holds: archive
    hex: 5D 1C 9E A3
    offset: 24
    where: start
    also:
      - {magic: NCSD, offset: 256, where: start}
      - {magic: NCCH, offset: 256, followed_by: '.{139}[\x00-\x03\x20-\x23]', where: start}
      - {magic: PFS0, followed_by: '..\x00\x00', where: start}
      - {magic: HEAD, offset: 256, followed_by: '....\xff{4}', where: start}
      - {hex: 7F 50 4B 47, where: start}
    checked_on: Synthetic headers only.

  - id: dolphin_image
    description: Compressed GameCube and Wii images
    notice: a compressed GameCube or Wii image; convert it to ISO with Dolphin, or extract its files there
    holds: archive
    hex: 52 56 5A 01
    where: start
    also:
      - {hex: 57 49 41 01, where: start}
      - {hex: 01 C0 0B B1, where: start}
      - {magic: WBFS, where: start}
    checked_on: Synthetic headers only.

  - id: switch_romfs
    description: The Switch's RomFS
    notice: a Switch RomFS, whose names carver does not read; for those, scan the files as an emulator dumps them
    holds: archive
    hex: 50 00 00 00 00 00 00 00
    followed_by: '.{64}\x00\x02\x00{6}'
    where: start
    checked_on: Synthetic headers only.

  - id: mo3
    description: MO3, a tracker module with compressed samples
    notice: an MO3 module, which carver cannot read; play or convert it with OpenMPT
    holds: audio
    magic: MO3
    followed_by: '[\x00-\x05]'
    where: start
    extensions: [.mo3]
    checked_on: Synthetic headers only.

  - id: movie
    description: Movies whose sound neither carver nor FFmpeg reads
    notice: a movie whose sound carver cannot read; try vgmstream or ScummVM's tools
    holds: video
    magic: ANIM
    followed_by: '....AHDR'
    where: start
    also:
      - {magic: PSMF, followed_by: '00', where: start}
      - {magic: MODSN3, where: start}
      - {hex: 00 00 00 0E 00 00 00 50, where: start}
    checked_on: Synthetic headers only.

  # ---- Pictures and fonts ----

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
    checked_on: Real files of Debian's games, and one from Pillow.

  - id: bmp
    description: BMP picture
    kind: resource
    parser: pictures:sized
    holds: image
    magic: BM
    followed_by: '.{10}\x00\x00[\x0c\x28\x34\x38\x40\x6c\x7c]\x00{3}'
    where: start
    extensions: [.bmp]
    checked_on: Real files of Debian's games, and one from Pillow.

  - id: webp
    description: WebP picture
    kind: resource
    parser: pictures:sized
    holds: image
    magic: RIFF
    followed_by: '....WEBP'
    where: start
    extensions: [.webp]
    checked_on: Two real files, and one from Pillow.

  - id: gif
    description: GIF picture
    kind: resource
    parser: pictures:by_name
    holds: image
    magic: GIF8
    followed_by: '[79]a'
    where: start
    extensions: [.gif]
    checked_on: A file from Pillow.

  - id: ktx
    description: KTX texture
    kind: resource
    parser: pictures:by_name
    holds: image
    hex: AB 4B 54 58 20
    where: start
    extensions: [.ktx, .ktx2]
    checked_on: Real files of Debian's games.

  - id: vtf
    description: Valve texture
    kind: resource
    parser: pictures:by_name
    holds: image
    hex: 56 54 46 00 07 00 00 00
    where: start
    extensions: [.vtf]
    checked_on: A texture that srctools wrote.

  - id: tga
    description: Targa picture
    kind: resource
    parser: pictures:tga
    holds: image
    extensions: [.tga]
    checked_on: Real files of Debian's games, and one from Pillow.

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
