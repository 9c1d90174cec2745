using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Writes a group of blocks, whose macroblocks a subclass chooses how to code. It looks at no other group of the
/// picture, so groups can go to any thread.
/// </summary>
internal abstract unsafe class GroupEncoder
{
    /// <summary>3.4: a macroblock is intra at least once in 132 sendings.</summary>
    private const int LongestAge = 131;

    /// <summary>Macroblocks fall due over the last quarter of that, so that no picture has them all.</summary>
    private const int Stagger = 32;

    private readonly Transform _transform;
    private readonly AlignedBuffer _rowSums = Transform.NewRowSums();
    private BitWriter _writer = null!;
    private GroupState _sent;
    private Macroblock _reference;
    private nint _sourceAt,
        _reconstructionAt;

    protected GroupEncoder(PictureWork work, bool isBest, VectorLevel level)
    {
        Work = work;
        Trial = new MacroblockTrial(isBest, level);
        Search = new MotionSearch(work.Layout, level);
        _transform = new Transform(level);
    }

    protected PictureWork Work { get; }

    protected MacroblockTrial Trial { get; }

    protected MotionSearch Search { get; }

    /// <summary>The macroblock's number in its group, from 1.</summary>
    protected int Address { get; private set; }

    /// <summary>Its number in the picture, row by row.</summary>
    protected int Index { get; private set; }

    protected int Column { get; private set; }

    protected int Row { get; private set; }

    /// <summary>Its place in the picture before.</summary>
    protected ref readonly Macroblock Reference => ref _reference;

    protected Macroblock Source
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _reference.InPictureAt(_sourceAt);
    }

    /// <summary>The quantizer in force.</summary>
    protected int RunningQuantizer => _sent.Quantizer;

    /// <param name="group">Its number.</param>
    /// <param name="dither">From 0 to 1, added to a quantizer before its fraction is dropped.</param>
    /// <param name="writer">Takes the group's bits.</param>
    public void Encode(int group, double dither, BitWriter writer)
    {
        int quantizer = Prepare(group, dither);
        writer.Clear();
        writer.Write((ulong)((1 << 10) | (group << 6) | (quantizer << 1)), H261Codes.StartCodeBits + 10);
        _writer = writer;
        _sent = new GroupState(0, quantizer);
        _sourceAt = (nint)(Work.Source.Pointer - Work.Reference.Pointer);
        _reconstructionAt = (nint)(Work.Reconstruction.Pointer - Work.Reference.Pointer);
        var (left, top) = Layout.Place(group, 0);
        Address = 1;
        for (Row = top; Row < top + Layout.GroupRows; Row++)
        {
            _reference = new Macroblock(Work.Reference, left, Row);
            Index = (Row * Work.Layout.Columns) + left;
            for (Column = left; Column < left + Layout.GroupColumns; Column++)
            {
                EncodeMacroblock();
                _reference = _reference.Beyond(1, 0);
                Address++;
                Index++;
            }
        }
    }

    protected static int ToQuantizer(double scale) => (int)Math.Clamp(scale, 1, PictureEncoder.CoarsestQuantizer);

    /// <summary>Gives the group's quantizer.</summary>
    protected abstract int Prepare(int group, double dither);

    /// <summary>Chooses how to code a macroblock, and ends with <see cref="Finish"/> or <see cref="Skip"/>.</summary>
    protected abstract void EncodeMacroblock();

    /// <summary>Sets the price of a bit: as squared error, and its root as absolute differences.</summary>
    protected void SetLambda(double lambda)
    {
        Trial.Quantizer.Lambda = (int)Math.Clamp(Math.Round(lambda), 1, 1 << 20);
        Search.Weight = (int)Math.Sqrt(Trial.Quantizer.Lambda);
    }

    /// <summary>Starts the trial and the search, and gives the vector that this one's is sent from (4.2.3.4).</summary>
    [SkipLocalsInit]
    protected MotionVector Start()
    {
        int step = Address - _sent.Address;
        MotionVector before = step == 1 && Column is not (0 or Layout.GroupColumns) ? _sent.Vector : default;
        Trial.Start(Source, _reference, step, before, _sent.Quantizer);
        Search.Start(Trial.Source, _reference.Luma, Column, Row, before);
        return before;
    }

    /// <summary>Sends the trial's best coding, and gives the macroblock's age after it.</summary>
    [SkipLocalsInit]
    protected short Finish(MotionVector before)
    {
        short age = Work.Before[Index].Age;
        if (Work.IsIntra || (age >= LongestAge && Trial.Best.Type != MacroblockType.None))
        {
            Trial.Restart();
            Trial.TryIntra();
        }

        if (Trial.Quantizer.Needed > Trial.Best.Quantizer && Trial.Best.Pattern != 0)
        {
            AvoidClipping();
        }

        ref Candidate best = ref Trial.Best;
        if (best.Type == MacroblockType.None)
        {
            Skip();
            return age;
        }

        best.Send(_writer, Address - _sent.Address, before, _transform, (int*)_rowSums.Pointer);
        Predictor.Copy(new Macroblock(best.Prediction), _reference.InPictureAt(_reconstructionAt));
        Work.Differs[Index] = true;
        _sent = new GroupState(Address, best.Pattern != 0 ? best.Quantizer : _sent.Quantizer, best.Vector);
        if (Work.IsIntra)
        {
            return (short)(Index * 13 % Stagger);
        }

        return (short)((best.Type & MacroblockType.Intra) != 0 ? 0 : age + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Skip()
    {
        if (Work.Differs[Index])
        {
            Predictor.Copy(_reference, _reference.InPictureAt(_reconstructionAt));
            Work.Differs[Index] = false;
        }
    }

    /// <summary>Levels end at 127, so at a fine quantizer a strong edge needs MQUANT.</summary>
    private void AvoidClipping()
    {
        int quantizer = Trial.Quantizer.Quantizer;
        Trial.TryAgain(Trial.Quantizer.Needed);
        Trial.Quantizer.Quantizer = quantizer;
    }
}
