namespace Scanlink.Sound;

/// <summary>A limit that runs straight between its points, on a logarithmic scale of frequency.</summary>
internal sealed class LimitCurve(params (double Frequency, double Limit)[] points)
{
    public double At(double frequency)
    {
        int above = 1;
        while (above < points.Length - 1 && points[above].Frequency < frequency)
        {
            above++;
        }

        var (low, high) = (points[above - 1], points[above]);
        double share = Math.Log(frequency / low.Frequency) / Math.Log(high.Frequency / low.Frequency);
        return Math.Round(double.Lerp(low.Limit, high.Limit, share), 1);
    }
}
