namespace Scanlink.Media;

/// <summary>Finds the weights with which some fixed signals come nearest to a target.</summary>
internal sealed class LeastSquares
{
    private readonly float[][] _signals;
    private readonly double[,] _factor;

    /// <summary>
    /// Factors the normal equations by Cholesky's method. A little is added to the diagonal, so that weights which the
    /// signals leave open stay small.
    /// </summary>
    public LeastSquares(float[][] signals, double ridge = 1e-7)
    {
        _signals = signals;
        _factor = new double[signals.Length, signals.Length];
        for (int row = 0; row < signals.Length; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double sum = Product(signals[row], signals[column]);
                sum = row == column ? (sum * (1 + ridge)) + 1e-20 : sum;
                for (int k = 0; k < column; k++)
                {
                    sum -= _factor[row, k] * _factor[column, k];
                }

                _factor[row, column] = row == column ? Math.Sqrt(sum) : sum / _factor[column, column];
            }
        }
    }

    /// <summary>The weights, the target's energy, and the part of it that they leave unexplained.</summary>
    public (double[] Weights, double Energy, double Left) Solve(float[] target)
    {
        var weights = new double[_signals.Length];
        double energy = Product(target, target);
        double left = energy;
        for (int row = 0; row < weights.Length; row++)
        {
            double sum = Product(_signals[row], target);
            for (int k = 0; k < row; k++)
            {
                sum -= _factor[row, k] * weights[k];
            }

            weights[row] = sum / _factor[row, row];
            left -= weights[row] * weights[row];
        }

        for (int row = weights.Length - 1; row >= 0; row--)
        {
            for (int k = row + 1; k < weights.Length; k++)
            {
                weights[row] -= _factor[k, row] * weights[k];
            }

            weights[row] /= _factor[row, row];
        }

        return (weights, energy, Math.Max(left, 0));
    }

    private static double Product(float[] left, float[] right)
    {
        double sum = 0;
        for (int i = 0; i < left.Length; i++)
        {
            sum += (double)left[i] * right[i];
        }

        return sum;
    }
}
