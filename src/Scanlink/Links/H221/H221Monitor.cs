namespace Scanlink.Links;

/// <summary>Counts the errors in a stream's framing, and says when they mean that the alignment is false.</summary>
internal sealed class H221Monitor
{
    private int? _expectedSum;
    private int _sumsOfOnes = 8,
        _sumsWithZeros,
        _recentBlocks,
        _recentErrors,
        _wrongMultiframes;
    private bool _checksSums,
        _isMultiframeWrong;

    public long AlignmentLosses { get; set; }

    public long MultiframeLosses { get; private set; }

    public long FlawedAlignmentSignals { get; private set; }

    public long CrcBlocks { get; private set; }

    public long CrcErrors { get; private set; }

    /// <summary>Blocks that the far end reports as wrong, by the E bit.</summary>
    public long FarEndErrors { get; private set; }

    /// <summary>Submultiframes in which the far end says that it is out of alignment, by the A bit.</summary>
    public long FarEndAlarms { get; private set; }

    public long CorrectedBasBits { get; private set; }

    public long IgnoredBasCodes { get; private set; }

    public void Restart()
    {
        _expectedSum = null;
        _recentBlocks = 0;
        _recentErrors = 0;
        _wrongMultiframes = 0;
        _isMultiframeWrong = false;
    }

    /// <summary>Looks at a submultiframe's first time slot. False if alignment must be sought again.</summary>
    public bool Check(ReadOnlySpan<byte> octets, int number, int alignmentErrors)
    {
        FlawedAlignmentSignals += Math.Min(alignmentErrors, 1);
        FarEndAlarms += ServiceChannel.Read(octets, ServiceChannel.Odd + 2, 1);
        FarEndErrors += ServiceChannel.Read(octets, ServiceChannel.Odd + 3, 1);
        return CheckSum(octets) & CheckMultiframe(octets, number);
    }

    /// <summary>
    /// Section 3: the code counts if it can be corrected and the alignment signal has at most two errors.
    /// </summary>
    public int? ReadBas(ReadOnlySpan<byte> octets, int alignmentErrors)
    {
        (int Code, int Corrected)? bas = alignmentErrors <= 2 ? ServiceChannel.ReadBas(octets) : null;
        CorrectedBasBits += bas?.Corrected ?? 0;
        IgnoredBasCodes += bas is null ? 1 : 0;
        return bas?.Code;
    }

    /// <summary>
    /// 2.6: checking stops after eight sums of all ones, and starts after two with a zero. 89 wrong in 100 mean a false
    /// alignment.
    /// </summary>
    private bool CheckSum(ReadOnlySpan<byte> octets)
    {
        int sum = ServiceChannel.Read(octets, ServiceChannel.Crc, 4);
        _sumsOfOnes = sum == 0b1111 ? Math.Min(_sumsOfOnes + 1, 8) : 0;
        _sumsWithZeros = sum == 0b1111 ? 0 : Math.Min(_sumsWithZeros + 1, 2);
        _checksSums = _sumsWithZeros == 2 || (_checksSums && _sumsOfOnes < 8);
        int errors = _checksSums && _expectedSum is { } expected && expected != sum ? 1 : 0;
        CrcBlocks += _checksSums && _expectedSum is not null ? 1 : 0;
        CrcErrors += errors;
        _expectedSum = ServiceChannel.CheckSum(octets);
        if (_recentBlocks == 100)
        {
            _recentBlocks = 0;
            _recentErrors = 0;
        }

        _recentBlocks++;
        _recentErrors += errors;
        return _recentBlocks < 100 || _recentErrors < 89;
    }

    /// <summary>2.4: lost after three wrong signals in a row.</summary>
    private bool CheckMultiframe(ReadOnlySpan<byte> octets, int number)
    {
        _isMultiframeWrong |=
            number < 6 && ServiceChannel.Read(octets, ServiceChannel.Odd, 1) != ServiceChannel.MultiframeBit(number);
        if (number == 5)
        {
            _wrongMultiframes = _isMultiframeWrong ? _wrongMultiframes + 1 : 0;
            _isMultiframeWrong = false;
            MultiframeLosses += _wrongMultiframes / 3;
        }

        return _wrongMultiframes < 3;
    }
}
