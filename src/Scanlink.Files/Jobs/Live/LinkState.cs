namespace Scanlink.Files;

/// <summary>What a receiver knows of its link. One thread writes it, and any may read it.</summary>
internal sealed class LinkState
{
    /// <summary>The address listened on, with its real port; null until the socket is open.</summary>
    public string? Address { get; set; }

    /// <summary>The stream's bytes that have arrived.</summary>
    public long Bytes { get; set; }

    /// <summary>The bytes that had arrived when both ones and zeros were last seen (IRIG 210, 2.3.5.1).</summary>
    public long BytesAtLastSignal { get; set; }

    /// <summary>The bytes that wait for the decoder.</summary>
    public long WaitingBytes { get; set; }

    /// <summary>The most bytes that can wait.</summary>
    public long CapacityBytes { get; set; }

    /// <summary>The bytes that were dropped because the decoder fell behind.</summary>
    public long OverflowBytes { get; set; }

    /// <summary>The datagrams that never came, where the transfer format numbers them.</summary>
    public long LostDatagrams { get; set; }
}
