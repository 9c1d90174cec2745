namespace Scanlink.Fax;

/// <summary>
/// The facsimile control field (T.30 5.3.6 and A.4, T.4 annex A), first bit highest, with the X bit 0.
/// </summary>
internal enum T30Function : byte
{
    Null = 0,

    Dis = 0b0000_0001,
    Csi = 0b0000_0010,
    Nsf = 0b0000_0100,

    Dtc = 0b1000_0001,
    Cig = 0b1000_0010,
    Pwd = 0b1000_0011,
    Nsc = 0b1000_0100,
    Sep = 0b1000_0101,

    Dcs = 0b100_0001,
    Tsi = 0b100_0010,
    Sub = 0b100_0011,
    Nss = 0b100_0100,
    Sid = 0b100_0101,
    Ctc = 0b100_1000,

    Cfr = 0b010_0001,
    Ftt = 0b010_0010,
    Ctr = 0b010_0011,

    Eom = 0b111_0001,
    Mps = 0b111_0010,
    Eor = 0b111_0011,
    Eop = 0b111_0100,
    Rr = 0b111_0110,
    PriEom = 0b111_1001,
    PriMps = 0b111_1010,
    PriEop = 0b111_1100,
    Pps = 0b111_1101,

    Mcf = 0b011_0001,
    Rtn = 0b011_0010,
    Rtp = 0b011_0011,
    Pin = 0b011_0100,
    Pip = 0b011_0101,
    Rnr = 0b011_0111,
    Err = 0b011_1000,
    Ppr = 0b011_1101,

    Crp = 0b101_1000,
    Dcn = 0b101_1111,

    Fcd = 0b0110_0000,
    Rcp = 0b0110_0001,
}
