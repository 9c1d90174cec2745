using static Scanlink.Fax.T30Function;

namespace Scanlink.Fax;

/// <summary>Phases B to D at the end that sends pages (T.30 5.2).</summary>
internal sealed class Transmitter(T30Line line, T30Options options)
{
    private const double TrainingSeconds = 1.5;

    private ModemFallback _modems = new([]);

    public List<SentPage> Confirmed { get; } = [];

    /// <summary>Why a page was left unconfirmed, though the call went on.</summary>
    public string? Failure { get; private set; }

    public async Procedure<Capabilities> AwaitCapabilities(bool sendsTone)
    {
        for (
            TimeSpan deadline = line.Now + options.Patience + (sendsTone ? default : T30Line.T2);
            line.Now < deadline;

        )
        {
            if (sendsTone)
            {
                await line.Send(new T30Signal(T30SignalKind.CallingTone));
            }

            T30Signal? signal = await line.Listen(line.Now + T30Line.T4);
            sendsTone &= signal is null;
            if (signal?.Final is { Function: Dis or Dtc } offer)
            {
                line.HasHeardDis |= offer.Function == Dis;
                return new Capabilities(new FaxField(offer.Information), FreezeFrameField.Read(signal.Parsed));
            }

            if (signal?.Final?.Function == Dcn)
            {
                throw new CallFailedException("the far end hung up", isDisconnected: true);
            }
        }

        throw new CallFailedException(
            $"timed out: {(line.HasHeardAnything ? "the far end never said what it can receive" : "nothing answered")}"
        );
    }

    /// <summary>Sends every page, with <paramref name="lastEnd"/> after the last.</summary>
    public async Procedure<bool> Run(Capabilities far, T30Function lastEnd)
    {
        _modems = new ModemFallback([.. far.Modems.Where(modem => modem.Rate <= options.HighestRate)]);
        var blocks = new BlockSender(line, _modems);
        bool isTrained = false;
        for (int index = 0, attempt = 1; index < options.Pages.Count; )
        {
            OutgoingPage page = options.Pages[index];
            PageMode mode = far.Field[FaxField.Receives]
                ? page.ModeFor(far, options)
                : throw new CallFailedException("the far end does not receive");
            T30Function end = lastEnd;
            if (index + 1 < options.Pages.Count)
            {
                end = options.Pages[index + 1].ModeFor(far, options) == mode ? Mps : Eom;
            }
            isTrained = isTrained || await Train(mode, far);
            byte[] data = page.Code(mode, _modems.Current);
            TimeSpan start = line.Now;
            T30Function verdict = mode.CorrectsErrors
                ? await blocks.Send(data, index, end)
                : await SendPlain(data, end);
            isTrained = verdict is Mcf or Err && end == Mps;
            if (verdict is Rtn or Pin && attempt++ < T30Line.Attempts)
            {
                _modems.FallBack();
                continue;
            }

            if (verdict is Mcf or Rtp or Pip)
            {
                Confirmed.Add(
                    new SentPage(index, mode.CodingName, data.Length, _modems.Current.Rate, line.Now - start)
                    {
                        IsCorrected = mode.CorrectsErrors,
                        IsRescaled = page.IsRescaled(mode),
                    }
                );
            }
            else
            {
                Failure ??=
                    verdict == Err
                        ? $"page {index + 1} still had errors after every attempt to correct them"
                        : $"the far end rejected page {index + 1}";
            }

            index++;
            attempt = 1;
            far =
                end == Eom && verdict is Mcf or Err && index < options.Pages.Count
                    ? await AwaitCapabilities(sendsTone: false)
                    : far;
        }

        return true;
    }

    private async Procedure<bool> Train(PageMode mode, Capabilities far)
    {
        for (int failuresAtLowest = 0; failuresAtLowest < 2; failuresAtLowest += _modems.FallBack() ? 0 : 1)
        {
            Modem modem = _modems.Current;
            var check = new T30Signal(T30SignalKind.Data, modem.Kind)
            {
                Data = new byte[(int)(TrainingSeconds * modem.Rate / 8)],
                HasLongTraining = true,
            };
            T30Frame? setUp =
                mode.FreezeFrame == FreezeFrameForms.None ? null : FreezeFrameField.Frame(Nss, mode.FreezeFrame);
            if (
                (await line.Ask([setUp, line.Identity(Tsi), mode.Command(modem, far)], check, Cfr, Ftt)).Function == Cfr
            )
            {
                return true;
            }
        }

        throw new CallFailedException("the training check failed at every rate");
    }

    private async Procedure<T30Function> SendPlain(byte[] data, T30Function end)
    {
        await line.Send(new T30Signal(T30SignalKind.Data, _modems.Current.Kind) { Data = data });
        return (await line.Ask([new(end)], null, Mcf, Rtp, Rtn, Pip, Pin)).Function;
    }
}

/// <summary>The modems that both ends have, and how far down them the call has come.</summary>
internal sealed class ModemFallback(IReadOnlyList<Modem> modems)
{
    private int _step;

    public Modem Current => modems[_step];

    /// <summary>False at the bottom.</summary>
    public bool FallBack()
    {
        bool can = _step + 1 < modems.Count;
        _step += can ? 1 : 0;
        return can;
    }
}
